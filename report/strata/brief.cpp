#include "report/strata/brief.h"

#include <fmt/core.h>

#include <map>

#include <algorithm>
#include "report/text/display.h"
#include "support/text.h"

namespace popc {
namespace {

constexpr std::size_t longestListedLabel = 40;

/// "S.total" for "S[north].total"; empty for a name without labels.
std::string withoutLabels(const std::string& name) {
  const std::size_t open = name.find('[');
  return open == std::string::npos ? "" : name.substr(0, open) + name.substr(name.rfind(']') + 1);
}

std::vector<std::string> indexNames(const Named& member) {
  const auto& dimensions = member.stratum.family->dimensions;
  std::vector<std::string> names(dimensions.size());
  std::ranges::transform(dimensions, names.begin(), &Dimension::name);
  return names;
}

}  // namespace

std::string namesInBrief(const std::vector<std::string>& names) {
  constexpr std::size_t maxNamed = 2;
  std::map<std::string, std::size_t> counts;
  for (const std::string& name : names) ++counts[withoutLabels(name)];
  std::map<std::string, std::size_t> seen;
  std::vector<std::string> parts;
  for (const std::string& name : names) {
    const std::string family = withoutLabels(name);
    if (family.empty() || counts[family] <= maxNamed) {
      parts.push_back(name);
    } else if (seen[family]++ == 0) {
      parts.push_back(fmt::format("{} strata of {}", counts[family], family));
    }
  }
  return listInWords(parts);
}

Table abridged(const Table& table, std::size_t most) {
  std::map<std::string, std::size_t> counts;
  for (const auto& row : table) ++counts[withoutLabels(row.front())];
  std::map<std::string, std::size_t> seen;
  Table brief;
  for (const auto& row : table) {
    const std::string family = withoutLabels(row.front());
    const std::size_t before = seen[family]++;
    if (family.empty() || counts[family] <= most || before < most / 2) {
      brief.push_back(row);
    } else if (before == most / 2) {
      brief.push_back({fmt::format("… {} more of {}", counts[family] - before, family)});
    }
  }
  return brief;
}

std::string alignedInBrief(const Table& table, Align align) {
  const Table brief = abridged(table);
  return aligned(brief, align) + (brief.size() < table.size() ? "--format csv or json gives every stratum.\n" : "");
}

std::string tablesByLabel(const NamedList& all, const std::vector<Group>& families, const std::vector<double>& values,
                          std::size_t most) {
  const auto numberOf = [&](std::size_t member) { return all[member].stratum.number; };
  std::string text;
  for (std::vector<Group> rest = families; !rest.empty();) {
    const std::vector<std::size_t> rows = rest.front().members;
    Table table{indexNames(all[rows.front()])};
    const auto isAlike = [&](const Group& family) {
      return indexNames(all[family.members.front()]) == table[0] &&
             std::ranges::equal(family.members, rows, {}, numberOf, numberOf);
    };
    std::vector<Group> alike;
    std::ranges::copy_if(rest, std::back_inserter(alike), isAlike);
    std::erase_if(rest, isAlike);
    for (const Group& family : alike) table[0].push_back(family.name);
    const std::size_t shown = rows.size() <= most ? rows.size() : most / 2;
    for (std::size_t row = 0; row < shown; ++row) {
      table.push_back(labelsOf(all[rows[row]]));
      for (std::string& label : table.back()) label = plot::shortened(label, longestListedLabel);
      for (const Group& family : alike) table.back().push_back(fmt::format("{:.7g}", values[family.members[row]]));
    }
    text += aligned(table, Align::right);
    text += shown < rows.size() ? fmt::format("… and {} more\n\n", rows.size() - shown) : "\n";
  }
  return text;
}

}  // namespace popc
