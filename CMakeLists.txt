cmake_minimum_required(VERSION 3.25)
project(popc VERSION 0.1.0 LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

# The hot loops are generated at run time; -O3 would only lengthen the build.
string(REPLACE -O3 -O2 CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

option(POPC_WERROR "Treat compiler warnings as errors" OFF)
option(POPC_MPI "Let sweeps run on MPI, if it is installed" ON)
option(POPC_TESTS "Build the tests" ON)
option(POPC_SANITIZE "Build with ASan and UBSan, and build the fuzzers; nothing can be installed" OFF)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
if(POPC_SANITIZE)
  include(cmake/sanitize.cmake)
else()
  # The same objects go into the program and the library, which exports only what api/ marks.
  set(CMAKE_POSITION_INDEPENDENT_CODE ON)
  set(CMAKE_CXX_VISIBILITY_PRESET hidden)
  set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
endif()
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)

# What all of our own code is compiled with. Designated initialisers leave fields at their defaults on purpose.
add_library(popc_settings INTERFACE)
target_include_directories(popc_settings INTERFACE ${PROJECT_SOURCE_DIR})
target_compile_options(popc_settings INTERFACE
  -Wall -Wextra -Wno-missing-field-initializers $<$<BOOL:${POPC_WERROR}>:-Werror>)
target_link_libraries(popc_settings INTERFACE fmt::fmt Boost::headers)
target_compile_definitions(popc_settings INTERFACE POPC_VERSION="${PROJECT_VERSION}")
# Checking fmt's format strings slows g++ down. The builds with Clang, for the sanitizers and the linter, check them all.
target_compile_definitions(popc_settings INTERFACE $<$<CXX_COMPILER_ID:GNU>:FMT_CONSTEVAL=>)

include(cmake/parts.cmake)
foreach(folder IN ITEMS support numerics data grammar compiler runtime analysis studies report api cli)
  add_subdirectory(${folder})
endforeach()
if(NOT POPC_SANITIZE)
  add_subdirectory(bench)
  add_subdirectory(lint lint_plugin) # ./dev has a whole build of its own in build/lint
  add_subdirectory(packaging)
endif()

if(POPC_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
