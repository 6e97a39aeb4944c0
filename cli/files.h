#pragma once

#include <filesystem>
#include <string>

// Writing files, so that no failure damages what is there.
namespace popc::cli {

/// With its dot, in lower case.
std::string extensionOf(const std::string& name);

/// Through symbolic links, so that replacing the file keeps them.
std::filesystem::path realPath(const std::string& name);

/// False unless both exist.
bool sameFile(const std::filesystem::path& a, const std::filesystem::path& b);

/// NAME.incomplete.csv for NAME.csv.
std::filesystem::path incompleteName(std::filesystem::path file);

/// What errno says.
std::string lastError();

[[noreturn]] void refuseToWrite(const std::string& name, std::string_view cause, std::string hint = "");

/// Throws Failure if the name is a folder's, or if the file or its folder forbids writing.
void checkWritable(const std::string& name);

/// Writes all of `text` or nothing. An incomplete result never replaces a file: it is put beside it.
void writeFile(const std::string& name, const std::string& text, bool complete);

}  // namespace popc::cli
