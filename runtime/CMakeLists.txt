file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(popc_runtime STATIC ${sources})
target_link_libraries(popc_runtime PUBLIC popc_compiler PRIVATE Eigen3::Eigen)
# The wide vectors of numerics/tile.h are only passed between functions that are inlined.
set(tiled methods/auto/element_solver.cpp methods/auto/transport.cpp)
set_property(SOURCE ${tiled} APPEND PROPERTY COMPILE_OPTIONS -Wno-psabi)
if(POPC_SANITIZE)
  return()
endif()

# Unlike the other methods, auto spends its time in compiled C++, on small loops of fixed length.
set_property(SOURCE ${tiled} methods/auto/step.cpp APPEND PROPERTY COMPILE_OPTIONS -O3 -ffp-contract=fast)
# Its complex products need no care for infinities: a sum that is not finite is made again directly.
set_property(SOURCE methods/convolution/blocks.cpp APPEND PROPERTY COMPILE_OPTIONS -fcx-limited-range)
