cmake_minimum_required(VERSION 3.25)
project(cbcd VERSION 0.1.0 DESCRIPTION "Cell Broadcast Centre" LANGUAGES CXX)

option(CBC_TESTS "Build the tests" ON)
option(CBC_FUZZ "Build the libFuzzer programs; needs Clang and CBC_SANITIZE" OFF)
set(CBC_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=")

# Each target is compiled as one file, which more than halves a cold build. So private names must be unique
# within a module. OFF makes rebuilds quicker while working on one.
option(CMAKE_UNITY_BUILD "Compile each target as one file" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bin)
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
endif()
find_program(MOLD mold)
if(MOLD)
  add_link_options(-fuse-ld=mold)
endif()

# Designated initialisers leave fields out on purpose.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
                    -Wno-missing-field-initializers -Werror -fstack-protector-strong)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC 12 reports these falsely inside std::string and std::optional (bugs 105329 and 80635).
  add_compile_options(-Wno-restrict -Wno-maybe-uninitialized)
endif()
if(CBC_SANITIZE)
  # Instrumented code draws false warnings from GCC; the ordinary build is the judge of those.
  add_compile_options(-O1 -g1 -w -fsanitize=${CBC_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  # An index past size() but within capacity(), or an empty optional, is invisible to the sanitizers.
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${CBC_SANITIZE})
  # As a shared library beside ASan's, GCC's UBSan ignores log_path.
  add_link_options("$<$<CXX_COMPILER_ID:GNU>:-static-libasan;-static-libubsan>")
endif()
if(CBC_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(Boost 1.81 REQUIRED CONFIG COMPONENTS json url)
find_package(fmt REQUIRED)
find_package(spdlog REQUIRED)

# cbc_module(NAME SOURCES ... [PUBLIC libraries...] [PRIVATE libraries...]) makes the target cbc::NAME.
function(cbc_module name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;PUBLIC;PRIVATE")
  add_library(cbc_${name} STATIC ${arg_SOURCES})
  add_library(cbc::${name} ALIAS cbc_${name})
  target_include_directories(cbc_${name} PUBLIC ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(cbc_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
endfunction()

# Adds each folder below the current one that has a CMakeLists.txt.
function(cbc_add_subdirectories parent)
  file(GLOB lists CONFIGURE_DEPENDS ${parent}/*/CMakeLists.txt)
  foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
  endforeach()
endfunction()

cbc_add_subdirectories(${PROJECT_SOURCE_DIR}/src)
if(CBC_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
include(scripts/packaging/install.cmake)
