#pragma once

#include "studies/sweep/variants.h"

namespace popc::sweep {

enum class Subject : std::uint8_t { run, analyze, equilibrium };

/// What a sweep is asked besides RunOptions.
struct SweepOptions {
  std::vector<std::string> vary;  ///< as written
  std::size_t samples = 0;
  std::uint64_t seed = 1;
  std::optional<Subject> subject;
  std::optional<double> last;
  bool trajectories = false;
  AnalysisOptions analysis;
};

/// A point as it is reported.
struct Outcome {
  std::string status;          ///< "ok", or the failure
  std::vector<double> times;   ///< of trajectories
  std::vector<double> values;  ///< Plan::width() for each of Plan::results(); none after a failure
};

/// Starts the message for an unknown name of a result.
inline constexpr const char* lacksResult = "the sweep has no result";

/// A sweep that is ready to have any of its points measured.
class Plan {
 public:
  /// Throws Failure if the options do not go together.
  Plan(std::shared_ptr<const Model> model, Design design, SweepOptions sweep, RunOptions options);
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;

  const std::shared_ptr<const Model>& model() const { return model_; }
  const Design& design() const { return design_; }
  std::size_t size() const { return static_cast<std::size_t>(design_.size()); }

  bool hasTrajectories() const { return sweep_.trajectories; }

  /// What is measured, at any point.
  const NamedList& results() const { return variants_.results(); }
  /// Those that a point has, which differ if a varied parameter decides the strata.
  const std::vector<std::size_t>& resultsAt(std::size_t index) const { return variants_.placesAt(index); }
  const std::vector<std::string>& parts() const { return variants_.unvaried().parts; }
  const std::vector<std::filesystem::path>& labelFiles() const { return variants_.labelFiles(); }

  /// The varied parameters, `status`, then each part of each result.
  const std::vector<std::string>& columns() const { return columns_; }
  /// The varied parameters, then `others`. A parameter that has the name of one of those gets ".given" added.
  std::vector<std::string> columnsBefore(const std::vector<std::string>& others) const;

  Outcome outcomeOf(std::size_t index, const Measurement& measured) const;
  /// How many values each result has there: one for each part, or for each time.
  std::size_t width(const Outcome& outcome) const { return hasTrajectories() ? outcome.times.size() : parts().size(); }
  /// Of one of those values, over the results that the point has. Undefined if it has none.
  double sumOf(const Outcome& outcome, const std::vector<std::size_t>& summed, std::size_t offset) const;
  /// About how many values an outcome has.
  double valuesPerPoint() const;

  /// All that the rows depend on, a line for each thing, as "NAME: VALUE". Users keep this in their .resume records.
  std::string identity() const;

  /// Compiles the kernels and reads the tables, for workers to inherit. Throws Failure for a fault that no point
  /// escapes.
  void warmUp() const;

  Measurement measure(std::size_t index) const { return variants_.measure(index); }

  /// "beta = 2, place = World".
  std::string describe(std::size_t index) const;

 private:
  std::size_t checksumOfTables() const;

  std::shared_ptr<const Model> model_;
  Design design_;
  SweepOptions sweep_;
  RunOptions options_;
  Variants variants_;
  std::vector<std::string> columns_;
};

}  // namespace popc::sweep
