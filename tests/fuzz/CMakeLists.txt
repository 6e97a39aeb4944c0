# Without POPC_SANITIZE these are only known to the linter.
set(seeds_front_end ${PROJECT_SOURCE_DIR}/examples ${PROJECT_SOURCE_DIR}/stdlib ${PROJECT_SOURCE_DIR}/tests/models)
set(seeds_table_reader ${CMAKE_CURRENT_SOURCE_DIR}/tables)

foreach(name IN ITEMS front_end table_reader)
  add_executable(fuzz_${name} ${name}.cpp)
  target_link_libraries(fuzz_${name} PRIVATE popc_runtime)
  if(NOT POPC_SANITIZE)
    set_target_properties(fuzz_${name} PROPERTIES EXCLUDE_FROM_ALL ON)
    continue()
  endif()
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  # New inputs go into the first folder. The test starts it empty, so that it is the same each time.
  set(fuzz "./fuzz_${name} -max_len=2048 -len_control=0 -timeout=30 $1 $0 ${seeds_${name}}")
  string(REPLACE ";" " " fuzz "${fuzz}")
  add_test(NAME fuzz_${name} COMMAND sh -c "rm -rf $0 && mkdir $0 && ${fuzz}" short_${name} "-seed=1 -runs=4000")
  file(CONFIGURE OUTPUT fuzz_${name}.sh CONTENT
    "cd '@CMAKE_CURRENT_BINARY_DIR@' && sh -c 'mkdir -p $0 && @fuzz@' corpus_@name@ -max_total_time=$1\n" @ONLY)
endforeach()
