file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(popc_runtime STATIC ${sources})
target_link_libraries(popc_runtime PUBLIC popc_compiler PRIVATE Eigen3::Eigen)
# Unlike the other methods, auto spends its time in compiled C++, on small loops of fixed length.
set_source_files_properties(methods/auto/element_solver.cpp methods/auto/transport.cpp methods/auto/step.cpp
  PROPERTIES COMPILE_OPTIONS -O3)
# Their wide vectors are only passed between functions that are inlined.
set_property(SOURCE methods/auto/element_solver.cpp methods/auto/transport.cpp
  APPEND PROPERTY COMPILE_OPTIONS -Wno-psabi -ffp-contract=fast)
# Its complex products need no care for infinities: a sum that is not finite is made again directly.
set_source_files_properties(methods/convolution/blocks.cpp PROPERTIES COMPILE_OPTIONS -fcx-limited-range)
