#pragma once

#include <string>

#include "report/text/table.h"
#include "support/diagnostic.h"

// Every answer as JSON. Keys may be added, never changed. The library that writes it is slow to compile, and so stays
// in this folder.
namespace popc {

struct Comparison;
struct Convergence;
struct Diagram;
struct Equilibrium;
struct Fit;
struct Growth;
struct Model;
struct Observations;
struct Result;
enum class ErrorModel : std::uint8_t;

namespace sweep {
class Plan;
struct Outcome;
}  // namespace sweep

std::string asJson(const Result& result);
std::string asJson(const Growth& growth);
std::string asJson(const Equilibrium& state);
std::string asJson(const Diagram& diagram);
std::string asJson(const Convergence& study);
std::string asJson(const Comparison& study);
std::string asJson(const Fit& fit, const Model& model, const Observations& observations, ErrorModel errors);
/// `names`, if there are any, choose the series of trajectories.
std::string asJson(const sweep::Plan& plan, const std::vector<sweep::Outcome>& outcomes,
                   const std::vector<std::string>& names);

/// With the tables as the model last read them.
std::string checkAsJson(const Model& model, const std::vector<std::string>& equations,
                        const std::vector<std::string>& methods, const Diagnostics& warnings);
std::string methodsAsJson();
/// Each row of `examples` but the header has a name and what the example is about.
std::string examplesAsJson(const Table& examples, const std::vector<std::string>& modules);

}  // namespace popc
