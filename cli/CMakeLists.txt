file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(popc ${sources})
target_compile_definitions(popc PRIVATE POPC_VERSION="${PROJECT_VERSION}")
target_link_libraries(popc PRIVATE popc_runtime CLI11::CLI11 nlohmann_json::nlohmann_json)
set_target_properties(popc PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# Start-up time: fewer libraries to load, and none of LLVM's many pointers to relocate.
target_link_options(popc PRIVATE -no-pie LINKER:--as-needed LINKER:--gc-sections)
