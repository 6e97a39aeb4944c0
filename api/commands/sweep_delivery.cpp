#include "api/commands/sweep_delivery.h"

#include <fmt/core.h>

#include <algorithm>

#include "api/call/inputs.h"
#include "api/call/output.h"
#include "support/files.h"

namespace popc::api {
namespace {

using sweep::Journal;

constexpr std::size_t maxKeptPoints = 250'000;
constexpr double maxKeptValues = 5e7;

void checkOutputFiles(const SweepRequest& request, const sweep::Plan& plan) {
  if (request.outputFiles.empty()) return;
  Inputs inputs(*plan.model(), request);
  if (!request.pointsFile.empty()) inputs.add(pointsFileOf(request), "it holds the points");
  for (const auto& file : plan.labelFiles()) inputs.add(file, "it is a table of the model");
  for (const Variation& variation : plan.design().variations) {
    if (!variation.isText || variation.isRemark) continue;
    for (const std::string& text : std::set(variation.listed.begin(), variation.listed.end()))
      inputs.addTablesNamed(text);
  }
  for (const std::string& name : request.outputFiles) {
    inputs.checkResultFile(name);
    inputs.protectFrom(Journal::recordOf(realPath(name)));
    inputs.protectFrom(Journal::recordOf(incompleteName(realPath(name))));
  }
}

}  // namespace

SweepDelivery::SweepDelivery(const SweepRequest& request, std::shared_ptr<const sweep::Plan> plan,
                             const std::string& identity, Host& host)
    : request_(request),
      plan_(std::move(plan)),
      host_(host),
      names_(request.series),
      rows_(*plan_, request.format == Format::longCsv, names_),
      listing_(*plan_, names_),
      drawn_(resultsToDraw(*plan_, names_)) {
  const Output allAreWritable(request, plan_->model());
  checkOutputFiles(request, *plan_);
  auto& files = request_.outputFiles;
  const auto csv = std::ranges::find(files, ".csv", extensionOf);
  std::error_code ignored;
  const std::string name = csv == files.end() || std::filesystem::is_other(*csv, ignored) ? "" : *csv;
  if (request.resume && name.empty()) refuseOption("--resume needs the file to go on with", "add -o NAME.csv");
  shown_ = host.rowFormatFor(request, !name.empty());
  if (!name.empty()) files.erase(csv);
  keeps_ = !files.empty() || request.plot || shown_ == Format::json;
  if (keeps_) checkRoomToKeep();
  plan_->warmUp();
  if (shown_ && isCsv(*shown_)) host.takeRows(rows_.header());
  if (shown_ == Format::table) host.takeRows(listing_.header());
  if (name.empty()) return;
  journal_.emplace(
      name, rows_, identity + rows_.identity(), request.resume, [&](std::size_t index, const std::string& lines) {
        pass(index, lines, keeps_ || shown_ == Format::table ? rows_.read(index, lines) : sweep::Outcome());
      });
}

void SweepDelivery::checkRoomToKeep() const {
  constexpr const char* remedy = "write one CSV file, which has no such limit";
  if (plan_->size() > maxKeptPoints) {
    refuseOption(
        fmt::format("figures and JSON take up to {} points, and this sweep has {}", maxKeptPoints, plan_->size()),
        remedy);
  }
  const double values = plan_->design().size() * plan_->valuesPerPoint();
  if (values > maxKeptValues) {
    refuseOption(
        fmt::format("figures and JSON take up to {:g} values, and this sweep has {:.3g}", maxKeptValues, values),
        remedy);
  }
}

void SweepDelivery::take(std::size_t index, const Measurement& measured) {
  sweep::Outcome outcome = plan_->outcomeOf(index, measured);
  const std::string lines = journal_ || (shown_ && isCsv(*shown_)) ? rows_.lines(index, outcome) : "";
  if (journal_) journal_->append(lines);
  pass(index, lines, std::move(outcome));
  for (const Diagnostic& remark : measured.failure ? listed(measured.failure) : measured.warnings) {
    if (!codesSeen_.insert(remark.code).second) continue;
    remarks_.push_back(remark);
    remarks_.back().message = fmt::format("at {}: {}", plan_->describe(index), remark.message);
  }
  if (measured.failure) ++failures_;
  ++computed_;
}

void SweepDelivery::pass(std::size_t index, const std::string& lines, sweep::Outcome outcome) {
  if (shown_ && isCsv(*shown_)) host_.takeRows(lines);
  if (shown_ == Format::table) host_.takeRows(listing_.row(index, outcome));
  if (keeps_) kept_.push_back(std::move(outcome));
}

void SweepDelivery::closeJournal(bool complete, bool allFailed) {
  if (!complete) return journal_->abandon();
  journal_->finish(!allFailed);
  if (journal_->name() == journal_->finalName()) return;
  host_.note(
      fmt::format("'{}' is left as it was; the failed points are in '{}'", journal_->finalName(), journal_->name()));
}

Answer SweepDelivery::finish(std::size_t rows) {
  const bool complete = rows == plan_->size();
  // Some failed points are a result; all of them are a failure.
  const bool allFailed = failures_ == plan_->size();
  if (journal_) closeJournal(complete, allFailed);
  if (shown_ && isCsv(*shown_) && !complete) host_.takeRows(csvComment("incomplete"));
  if (shown_ == Format::table && !journal_ && !listing_.note().empty()) host_.note(listing_.note());

  Answer answer{.streamed = shown_ != Format::json};
  const std::string count = fmt::format("{} of {} points failed; the status of each says why", failures_, computed_);
  if (allFailed) {
    answer.failure = remarks_;
    answer.lastNote = count;
  } else {
    host_.warn(remarks_);
    if (failures_ > 0) host_.note(count);
  }
  if (!complete) {
    answer.failure.emplace_back(
        Code::interrupted, Span(), fmt::format("interrupted after {} of {} points", rows, plan_->size()),
        journal_ ? fmt::format("they are in '{}'; the same command with --resume goes on", journal_->name()) : "");
  }
  if (keeps_) {
    const auto outcomes = share(std::move(kept_));
    answer.text = [plan = plan_, outcomes, names = names_](Format format) {
      return rowsAsText(*plan, *outcomes, names, format);
    };
    answer.figure = [plan = plan_, outcomes, drawn = drawn_](plot::Medium medium) {
      return figureOf(*plan, *outcomes, drawn, medium);
    };
  }
  return Output(request_, plan_->model()).deliver(std::move(answer), host_);
}

}  // namespace popc::api
