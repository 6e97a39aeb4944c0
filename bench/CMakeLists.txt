# Only so that the linter knows how to read them: the benchmark builds them itself.
foreach(name IN ITEMS yardstick bandwidth)
  add_executable(${name} EXCLUDE_FROM_ALL ${name}.cpp)
  target_link_libraries(${name} PRIVATE popc_settings)
endforeach()
add_library(lines_rates MODULE EXCLUDE_FROM_ALL lines/rates.cpp)
target_link_libraries(lines_rates PRIVATE popc_settings)
