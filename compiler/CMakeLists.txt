set(manual ${PROJECT_SOURCE_DIR}/docs/diagnostics.md)
file(READ ${manual} manual_text)
file(CONFIGURE OUTPUT embedded/diagnostics_manual.inc CONTENT "R\"manual(@manual_text@)manual\"\n" @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${manual})

file(GLOB shipped CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  ${PROJECT_SOURCE_DIR}/stdlib/*.pop ${PROJECT_SOURCE_DIR}/examples/*.pop ${PROJECT_SOURCE_DIR}/examples/*.csv)
foreach(name IN LISTS shipped)
  file(READ ${PROJECT_SOURCE_DIR}/${name} text)
  string(APPEND shipped_text "{\"${name}\", R\"shipped(${text})shipped\"},\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${name})
endforeach()
file(CONFIGURE OUTPUT embedded/shipped_files.inc CONTENT "@shipped_text@" @ONLY)

# Only these two see the headers of ANTLR and LLVM.
file(GLOB syntax_sources CONFIGURE_DEPENDS syntax/*.cpp)
add_library(popc_syntax OBJECT ${syntax_sources})
target_link_libraries(popc_syntax PRIVATE popc_settings popc_grammar)

file(GLOB jit_sources CONFIGURE_DEPENDS jit/*.cpp)
add_library(popc_jit OBJECT ${jit_sources})
target_include_directories(popc_jit SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_link_libraries(popc_jit PRIVATE popc_settings)

file(GLOB sources CONFIGURE_DEPENDS diagnostics/*.cpp ir/*.cpp passes/*.cpp semantics/*.cpp tables/*.cpp)
add_library(popc_compiler STATIC ${sources} $<TARGET_OBJECTS:popc_syntax> $<TARGET_OBJECTS:popc_jit>)
target_include_directories(popc_compiler SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded)
if(POPC_SANITIZE)
  foreach(fuzzed IN ITEMS popc_syntax popc_compiler)
    target_compile_options(${fuzzed} PRIVATE -fsanitize=fuzzer-no-link -fno-sanitize-coverage=stack-depth)
  endforeach()
endif()
# Only generated code calls SLEEF, so the linker must be told to keep it.
target_link_libraries(popc_compiler
  PUBLIC popc_settings
  PRIVATE $<LINK_ONLY:popc_grammar> ${POPC_LLVM_LIBRARIES} ZLIB::ZLIB Threads::Threads
          "-Wl,--push-state,--no-as-needed,${SLEEF_LIBRARY},--pop-state")
