cmake_minimum_required(VERSION 3.25)
project(consumer CXX)

find_package(popc 0.1 REQUIRED)
add_executable(growth growth.cpp)
target_link_libraries(growth PRIVATE popc::popc)
