#pragma once

#include <nlohmann/json.hpp>

#include "support/diagnostic.h"

namespace popc {

using Json = nlohmann::ordered_json;

/// The start of every answer.
inline Json newDocument() { return {{"format", 1}}; }

inline Json toJson(const Diagnostic& diagnostic) {
  Json json = {{"code", codeName(diagnostic.code)}, {"message", diagnostic.message}};
  if (diagnostic.span.source) json["file"] = diagnostic.span.source->name;
  if (diagnostic.span.line > 0) json.update({{"line", diagnostic.span.line}, {"column", diagnostic.span.column}});
  return json;
}

inline Json toJson(const Diagnostics& diagnostics) {
  Json list = Json::array();
  for (const Diagnostic& diagnostic : diagnostics) list.push_back(toJson(diagnostic));
  return list;
}

/// Adds a key that the object does not have. Looking for it first would take time in the square of the strata.
inline void addKey(Json& object, const std::string& key, Json value) {
  if (object.is_null()) object = Json::object();
  object.get_ref<Json::object_t&>().emplace_back(key, std::move(value));
}

/// A file's name need not be UTF-8.
inline std::string toText(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n'; }

}  // namespace popc
