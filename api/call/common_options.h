#pragma once

#include "api/call/options.h"
#include "api/call/request.h"

// The options that several commands have.
namespace popc::api {

void addSeed(Options& options, std::uint64_t& seed, const std::string& help);

void addFormat(Options& options, Request& request);

/// Whether --format may be `long`. An answer without series has no use for it.
enum class LongCsv : std::uint8_t { offered, refused };

/// --format, -o and --plot.
void addOutputFiles(Options& options, Request& request, LongCsv longCsv = LongCsv::offered);

/// The model's file, unless the request has its text already, and --set, --data-dir and --threads.
void addModel(Options& options, Request& request, Options::Need need = Options::Need::required);

/// The same, and the options of a simulation: method, grid, tolerance and times.
void addModelOptions(Options& options, Request& request, Options::Need need = Options::Need::required);

/// The model, the outputs, --at and --tol.
void addAnalysisOptions(Options& options, AnalysisRequest& request);

}  // namespace popc::api
