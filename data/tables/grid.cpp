#include "data/tables/grid.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "data/tables/reading.h"

namespace popc::tables {
namespace {

constexpr double gap = std::numeric_limits<double>::quiet_NaN();

/// Carries values forward over gaps, and the first value back.
void holdAlong(double* values, std::size_t count, std::size_t stride) {
  for (std::size_t i = 1; i < count; ++i) {
    if (std::isnan(values[i * stride])) values[i * stride] = values[(i - 1) * stride];
  }
  for (std::size_t i = count - 1; i > 0; --i) {
    if (std::isnan(values[(i - 1) * stride])) values[(i - 1) * stride] = values[i * stride];
  }
}

std::vector<Label> listedKeys(const Reading& reading, const Block& block, const KeySource& key, bool across) {
  const auto& rows = block.rows;
  if (!across && key.given.size() != rows.size()) {
    throw Failure(
        {Code::badTable, key.span,
         fmt::format("there are {} keys for {}, but {} has {} rows of numbers, on lines {} to {}", key.given.size(),
                     key.argument, reading.sheet.name(), rows.size(), rows.front()->line, rows.back()->line),
         "list the start of each class; if the file has its own keys, leave the list out"});
  }
  std::map<double, int> counts;
  for (const Value& given : key.given) {
    if (std::isfinite(std::get<double>(given))) ++counts[std::get<double>(given)];
  }
  std::vector<Label> labels;
  labels.reserve(key.given.size());
  for (const Value& given : key.given) {
    const double start = std::get<double>(given);
    if (!std::isfinite(start) || counts.at(start) > 1) {
      throw Failure({Code::badValue, key.span,
                     fmt::format("the key {:g} is {}", start, std::isfinite(start) ? "repeated" : "not finite"),
                     "list the start of each class once"});
    }
    labels.push_back({Label::Kind::number, start});
  }
  return labels;
}

class GridAssembler {
 public:
  GridAssembler(Reading& reading, const Block& block, const std::vector<const Classification*>& keys)
      : reading_(reading), query_(reading.query), block_(block), keys_(keys) {}

  Grid run() {
    grid_.account.name = query_.name;
    grid_.account.file = reading_.sheet.name();
    for (std::size_t argument = 0; argument < keys_.size(); ++argument) takeKeys(argument);
    readValues();
    divideByWidths();
    fillGaps();
    return std::move(grid_);
  }

 private:
  std::size_t rowCount() const { return grid_.classes.front().starts.size(); }
  std::size_t columnCount() const { return grid_.classes.size() == 2 ? grid_.classes.back().starts.size() : 1; }
  std::size_t classAt(std::size_t index, std::size_t argument) const {
    return argument == 0 ? index / columnCount() : index % columnCount();
  }

  void takeKeys(std::size_t argument) {
    const KeySource& key = query_.keys[argument];
    std::string source = "listed in the model";
    if (const auto column = reading_.columns.keyOf[argument]) {
      source = reading_.headers.describe(*column);
    } else if (key.kind == KeySource::Kind::headers) {
      source = fmt::format("the headers on line {}", reading_.columns.keyRow->line);
    }
    const Classes& classes = grid_.classes.emplace_back(keys_[argument]->classes);
    grid_.account.keys.push_back({key.argument, source, classes.starts.size()});
    std::ranges::copy(keys_[argument]->warnings, std::back_inserter(grid_.account.warnings));
  }

  void readValues() {
    reading_.checkSize(static_cast<double>(rowCount() * columnCount()));
    grid_.values.assign(rowCount() * columnCount(), gap);
    std::vector<const Row*> origins(grid_.values.size());
    for (std::size_t r = 0; r < block_.rows.size(); ++r) {
      const Row& row = *block_.rows[r];
      for (std::size_t c = 0; c < block_.columns.size(); ++c) {
        const auto classOf = [&](std::size_t argument) {
          return keys_[argument]->indexOf[reading_.columns.across == argument ? c : r];
        };
        const std::size_t column = block_.columns[c];
        const std::size_t index = classOf(0) * columnCount() + (keys_.size() == 2 ? classOf(1) : 0);
        if (origins[index] != nullptr) reading_.refuseRepeat(*origins[index], row, column, placeOf(index));
        origins[index] = &row;
        const auto value = reading_.numbers.value(row, column);
        grid_.values[index] = value.value_or(gap);
        if (!value && query_.missing == Missing::error)
          reading_.refuseGap(reading_.sheet.spanOf(row, column), placeOf(index));
      }
    }
    const auto absent = std::ranges::find(origins, nullptr);
    if (absent == origins.end() || query_.missing != Missing::error) return;
    const auto near = std::find_if(absent == origins.begin() ? absent : absent - 1, origins.end(), std::identity());
    reading_.refuseGap(reading_.sheet.spanOf(**near, 0), placeOf(absent - origins.begin()));
  }

  std::string placeOf(std::size_t index) const {
    std::vector<std::string> parts;
    if (block_.stratum) parts.push_back(block_.stratum());
    for (std::size_t i = 0; i < grid_.classes.size(); ++i) {
      parts.push_back(fmt::format("{} = {:.10g}", query_.keys[i].argument, grid_.classes[i].starts[classAt(index, i)]));
    }
    return fmt::format("{}", fmt::join(parts, ", "));
  }

  void divideByWidths() {
    for (std::size_t argument = 0; argument < query_.keys.size(); ++argument) {
      const KeySource& key = query_.keys[argument];
      const Classes& classes = grid_.classes[argument];
      if (!key.per) continue;
      if (classes.end == classes.starts.back()) {
        throw Failure({Code::badTable, key.span,
                       fmt::format("the last class of {} has no width to divide by", key.argument),
                       "give it an end in the file, as in 0-<5"});
      }
      for (std::size_t index = 0; index < grid_.values.size(); ++index) {
        const std::size_t at = classAt(index, argument);
        grid_.values[index] /= classes.endOf(at) - classes.starts[at];
      }
    }
  }

  void fillGaps() {
    auto& values = grid_.values;
    const auto isGap = [](double value) { return std::isnan(value); };
    grid_.account.gapsFilled = std::ranges::count_if(values, isGap);
    if (grid_.account.gapsFilled == values.size()) return;
    if (query_.missing == Missing::zero) std::ranges::replace_if(values, isGap, 0.0);
    for (std::size_t column = 0; column < columnCount(); ++column)
      holdAlong(&values[column], rowCount(), columnCount());
    for (std::size_t row = 0; row < rowCount(); ++row) holdAlong(&values[row * columnCount()], columnCount(), 1);
  }

  Reading& reading_;
  const Query& query_;
  const Block& block_;
  const std::vector<const Classification*>& keys_;
  Grid grid_;
};

}  // namespace

Classification readKeys(Reading& reading, const Block& block, std::size_t argument) {
  const KeySource& key = reading.query.keys[argument];
  std::vector<Label> labels;
  if (const auto column = reading.columns.keyOf[argument]) {
    for (const Row* row : block.rows) labels.push_back(reading.numbers.label(*row, *column));
    return classify(labels, [&](std::size_t i) { return reading.sheet.spanOf(*block.rows[i], *column); });
  }
  if (key.kind == KeySource::Kind::headers) {
    const Row& row = *reading.columns.keyRow;
    for (const std::size_t column : block.columns) labels.push_back(reading.numbers.label(row, column));
    return classify(labels, [&](std::size_t i) { return reading.sheet.spanOf(row, block.columns[i]); });
  }
  return classify(listedKeys(reading, block, key, reading.columns.across == argument),
                  [&](std::size_t) { return key.span; });
}

Grid assembleGrid(Reading& reading, const Block& block, const std::vector<const Classification*>& keys) {
  return GridAssembler(reading, block, keys).run();
}

Grid readGrid(const Sheet& sheet, const Query& query) {
  Reading reading(sheet, query);
  std::vector<const Row*> rows;
  rows.reserve(reading.selection.rows.size());
  for (const Row& row : reading.selection.rows) rows.push_back(&row);
  const Block block{rows, reading.columns.values};
  std::vector<Classification> found(query.keys.size());
  std::vector<const Classification*> keys;
  for (std::size_t argument = 0; argument < found.size(); ++argument) {
    found[argument] = readKeys(reading, block, argument);
    keys.push_back(&found[argument]);
  }
  Grid grid = assembleGrid(reading, block, keys);
  if (grid.account.gapsFilled == grid.values.size()) reading.refuseAllMissing();
  Account account = reading.account();
  account.keys = std::move(grid.account.keys);
  account.gapsFilled = grid.account.gapsFilled;
  account.warnings = std::move(grid.account.warnings);
  grid.account = std::move(account);
  return grid;
}

}  // namespace popc::tables
