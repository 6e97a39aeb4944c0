file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(popc_runtime STATIC ${sources})
target_link_libraries(popc_runtime PUBLIC popc_compiler PRIVATE Eigen3::Eigen)
