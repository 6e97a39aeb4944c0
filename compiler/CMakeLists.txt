file(GLOB shipped CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  ${PROJECT_SOURCE_DIR}/stdlib/*.pop ${PROJECT_SOURCE_DIR}/examples/*.pop ${PROJECT_SOURCE_DIR}/examples/*.csv)
foreach(name IN LISTS shipped)
  file(READ ${PROJECT_SOURCE_DIR}/${name} text)
  string(APPEND shipped_text "{\"${name}\", R\"shipped(${text})shipped\"},\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${name})
endforeach()
file(CONFIGURE OUTPUT embedded/shipped_files.inc CONTENT "@shipped_text@" @ONLY)

popc_add_part(compiler fuzzed USES popc_data popc_numerics)
target_include_directories(popc_compiler SYSTEM PRIVATE
  ${CMAKE_CURRENT_BINARY_DIR}/embedded ${LLVM_INCLUDE_DIRS})
# Only generated code calls SLEEF, so the linker must be told to keep it.
target_link_libraries(popc_compiler PRIVATE popc_grammar ${POPC_LLVM_LIBRARIES}
  "-Wl,--push-state,--no-as-needed,${SLEEF_LIBRARY},--pop-state")
