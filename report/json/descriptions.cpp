#include "compiler/model/model.h"
#include "compiler/tables/data_table.h"
#include "report/json/answers.h"
#include "report/json/document.h"
#include "runtime/methods/registry.h"

namespace popc {
namespace {

Json tablesAsJson(const Model& model) {
  Json list = Json::array();
  for (const auto& table : model.tables) {
    const tables::Account& account = table->last->account;
    Json keys = Json::array();
    for (const auto& [argument, source, count, first, last] : account.keys) {
      keys.push_back({{"argument", argument}, {"source", source}, {"count", count}, {"first", first}, {"last", last}});
    }
    list.push_back({{"name", account.name},
                    {"file", account.file},
                    {"separator", account.separator},
                    {"rows", account.rows},
                    {"first_line", account.firstLine},
                    {"last_line", account.lastLine},
                    {"keys", keys},
                    {"values", account.values},
                    {"gaps_filled", account.gapsFilled}});
    for (const tables::Account::Index& index : account.indices) {
      list.back()["indices"].push_back({{"index", index.name},
                                        {"source", index.source},
                                        {"count", index.count},
                                        {"in_file", index.withRows},
                                        {"passed_over", index.passedOver}});
    }
  }
  return list;
}

}  // namespace

std::string checkAsJson(const Model& model, const std::vector<std::string>& equations,
                        const std::vector<std::string>& methods, const Diagnostics& warnings) {
  Json document = newDocument();
  document.update({{"equations", equations},
                   {"tables", tablesAsJson(model)},
                   {"methods", methods},
                   {"warnings", toJson(warnings)}});
  return toText(document);
}

std::string methodsAsJson() {
  Json document = newDocument();
  for (const Method& method : methods()) {
    document["methods"].push_back(
        {{"name", method.name}, {"order", method.order}, {"takes", method.takes}, {"source", method.source}});
  }
  return toText(document);
}

std::string examplesAsJson(const Table& examples, const std::vector<std::string>& modules) {
  Json document = newDocument();
  for (std::size_t row = 1; row < examples.size(); ++row) {
    document["examples"].push_back({{"name", examples[row][0]}, {"about", examples[row][1]}});
  }
  document["modules"] = modules;
  return toText(document);
}

}  // namespace popc
