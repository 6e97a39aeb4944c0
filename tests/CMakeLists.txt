find_package(doctest REQUIRED)

# Each NAME_test.cpp is one ctest test.
file(GLOB suites CONFIGURE_DEPENDS *_test.cpp)
file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_executable(popc_tests ${suites} ${support} ${PROJECT_SOURCE_DIR}/cli/table.cpp)
target_link_libraries(popc_tests PRIVATE popc_runtime doctest::doctest nlohmann_json::nlohmann_json)
target_compile_options(popc_tests PRIVATE -O0)
target_compile_definitions(popc_tests PRIVATE POPC_ROOT="${PROJECT_SOURCE_DIR}" POPC_BINARY="$<TARGET_FILE:popc>")
add_dependencies(popc_tests popc)

foreach(suite IN LISTS suites)
  get_filename_component(name ${suite} NAME_WE)
  add_test(NAME ${name} COMMAND popc_tests --source-file=*/${name}.cpp)
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 FAIL_REGULAR_EXPRESSION "assertions: +0 ")
endforeach()

# Debian's Selenium belongs to the system's Python, which need not be the first on the path.
find_program(POPC_TEST_PYTHON python3 HINTS /usr/bin)
add_test(NAME page_test COMMAND ${POPC_TEST_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/page_test.py $<TARGET_FILE:popc>)
set_tests_properties(page_test PROPERTIES TIMEOUT 600)
