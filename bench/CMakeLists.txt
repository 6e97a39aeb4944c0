# Only so that the linter knows how to read it: bench.py builds the yardstick itself, and times that.
add_executable(yardstick EXCLUDE_FROM_ALL yardstick.cpp)
target_link_libraries(yardstick PRIVATE popc_settings)
