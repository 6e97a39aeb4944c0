#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "cli/repl/workbench.h"
#include "cli/terminal/console.h"
#include "report/strata/brief.h"
#include "report/text/display.h"
#include "runtime/problem/parameters.h"
#include "studies/settings.h"
#include "support/text.h"

namespace popc::cli::repl {
namespace {

using syntax::Sentence;
using syntax::Word;
using Kind = Declaration::Kind;

/// `beta = 3`, `u.mortality = 0.2`, `let mu = 0.2`, `2 * P`, and `beta <- 3` as R has it.
enum class Form : std::uint8_t { setting, field, declaration, expression, arrow };

/// The place of the word that follows the first name and any subscripts of it.
std::size_t afterTarget(const Sentence& sentence) {
  const auto& words = sentence.words;
  std::size_t at = 1;
  for (int depth = 0; at < words.size() && (depth > 0 || (at == 1 && words[at].text == "[")); ++at) {
    depth += static_cast<int>(words[at].text == "[") - static_cast<int>(words[at].text == "]");
  }
  return at;
}

Form formOf(const Sentence& sentence) {
  const auto& words = sentence.words;
  const std::size_t next = afterTarget(sentence);
  const auto is = [&](std::size_t at, const char* text) {
    return words[0].isName() && at < words.size() && words[at].text == text;
  };
  if (is(next, "=")) return Form::setting;
  if (is(next, ".") && is(next + 2, "=") && words[next + 1].isName()) return Form::field;
  if (is(next, "<") && is(next + 1, "-") && words[next].extent.to == words[next + 1].extent.from) return Form::arrow;
  bool declares = words.size() > 1 && words[0].kind == Word::Kind::keyword && words[1].kind != Word::Kind::symbol;
  int depth = 0;
  for (const Word& word : words) {
    depth += static_cast<int>(word.text == "[") - static_cast<int>(word.text == "]");
    declares = declares || word.text == "{" || (word.text == "=" && depth == 0);
  }
  return declares ? Form::declaration : Form::expression;
}

/// The value for one stratum of a parameter, out of those of a formula that has some of its indices.
std::optional<double> valueFor(const Family& family, std::size_t stratum, const Family& given,
                               const std::vector<double>& values) {
  std::size_t own = 0;
  for (const Dimension& dimension : given.dimensions) {
    const auto same = std::ranges::find(family.dimensions, dimension.name, &Dimension::name);
    if (same == family.dimensions.end()) return std::nullopt;
    own = own * dimension.index->size() + family.positionIn(stratum, same - family.dimensions.begin());
  }
  return values[own];
}

const Parameter* findParameter(const Model& model, const std::string& name) {
  const auto found =
      std::ranges::find_if(model.parameters, [&](const Parameter& p) { return p.name == name && !p.hidden; });
  return found == model.parameters.end() ? nullptr : &*found;
}

/// The changes of one input are made together, so that `lo = 5; hi = 9` need not pass through a wrong state.
class Statements {
 public:
  Statements(Workbench& bench, const std::string& input)
      : bench_(bench), session_(bench.session), input_(input), next_(session_.state()) {}

  void enter() {
    for (const Sentence& sentence : syntax::outline(input_)) {
      const Form form = formOf(sentence);
      if (form == Form::setting) set(sentence);
      if (form == Form::arrow) refuseArrow(sentence);
      if (form == Form::field) setField(sentence);
      if (form == Form::declaration) addDeclaration(sentence.extent().in(input_));
      if (form == Form::expression) evaluate(sentence.extent().in(input_));
    }
    commit();
  }

 private:
  [[noreturn]] void refuse(const Word& word, Code code, std::string message, std::string hint) const {
    const std::string_view before = std::string_view(input_).substr(0, word.extent.from);
    const Span span{typedSource(input_), static_cast<int>(std::ranges::count(before, '\n')) + 1,
                    static_cast<int>(characters(before.substr(before.rfind('\n') + 1)).size()) + 1,
                    static_cast<int>(characters(word.text).size())};
    throw Failure({code, span, std::move(message), std::move(hint)});
  }

  /// What follows the word at `equals`.
  std::string rightSide(const Sentence& sentence, std::size_t equals) const {
    const auto& words = sentence.words;
    if (words.size() == equals + 1) refuse(words[equals], Code::syntax, "a value is missing after '='", "");
    return syntax::Extent{words[equals + 1].extent.from, words.back().extent.to}.in(input_);
  }

  void addDeclaration(const std::string& text) {
    const ModelText parses(typedSource(text));
    if (declarations_.empty()) commit();
    declarations_.push_back(text);
  }

  void set(const Sentence& sentence) {
    if (!declarations_.empty()) commit();
    const Word& name = sentence.words[0];
    const bool hasLabels = afterTarget(sentence) > 1;
    const std::string value = rightSide(sentence, afterTarget(sentence));
    if (const Parameter* parameter = findParameter(session_.model(), name.text)) {
      return parameter->text && !hasLabels ? setText(sentence) : setNumber(name, targetOf(sentence), value);
    }
    const ModelText text(session_.state().request.source);
    const Declaration* old = text.find(name.text);
    if (old == nullptr) refuseUnknown(name, targetOf(sentence), value);
    if (old->kind != Kind::formula || hasLabels) {
      refuse(name, Code::wrongUse, fmt::format("'{}' is not a parameter", name.text),
             old->field("initial") != nullptr ? fmt::format("to change its start, write {}.initial = ...", name.text)
                                              : "to replace it, type its whole declaration");
    }
    const std::string declared = text.textOf(*old);
    addDeclaration(fmt::format("{}= {}", declared.substr(0, declared.find('=')), value));
  }

  /// "beta[north]", as an option would have it.
  std::string targetOf(const Sentence& sentence) const {
    const auto& words = sentence.words;
    const std::size_t next = afterTarget(sentence);
    return words[0].text +
           (next == 1 ? "" : syntax::Extent{words[1].extent.from, words[next - 1].extent.to}.in(input_));
  }

  [[noreturn]] void refuseArrow(const Sentence& sentence) const {
    const std::string target = targetOf(sentence);
    const std::string value = rightSide(sentence, afterTarget(sentence) + 1);
    const bool isKnown = ModelText(session_.state().request.source).find(sentence.words[0].text) != nullptr ||
                         findParameter(session_.model(), sentence.words[0].text) != nullptr;
    refuse(sentence.words[afterTarget(sentence)], Code::syntax, "values are assigned with =, not with <-",
           isKnown ? fmt::format("write: {0} = {1}; or to compare: {0} < -{1}", target, value)
                   : fmt::format("write: param {0} = {1}; from then on, {0} = {1} changes it", target, value));
  }

  [[noreturn]] void refuseUnknown(const Word& name, const std::string& target, const std::string& value) const {
    std::vector<std::string> names(session_.model().parameters.size());
    std::ranges::transform(session_.model().parameters, names.begin(), &Parameter::name);
    const std::vector<std::string> options{"start", "until", "every", "tol", "cells", "dt", "method"};
    const std::string hint = std::ranges::count(options, name.text) > 0
                                 ? fmt::format("write: run {{ {} = {} }}", name.text, value)
                                 : fmt::format("to add one, write: param {} = {}",
                                               target == name.text ? target : name.text + "[INDEX]", value);
    refuse(name, Code::unknownName, fmt::format("the model has no parameter '{}'", name.text),
           suggest(name.text, names, hint));
  }

  void setText(const Sentence& sentence) {
    const auto& words = sentence.words;
    if (words.size() != 3 || words[2].kind != Word::Kind::text) {
      refuse(words[2], Code::wrongUse, fmt::format("'{}' is text", words[0].text), "put its value in double quotes");
    }
    const auto letters = characters(words[2].text);
    const std::string value(letters.front().end(), letters.back().begin());
    changes_.push_back(
        fmt::format("{} \"{}\" → \"{}\"", words[0].text, session_.problem().texts.at(words[0].text), value));
    next_.request.options.parameters[words[0].text] = value;
  }

  void setNumber(const Word& name, const std::string& written, const std::string& formula) {
    const bool isPlain = formula.find_first_not_of("0123456789.e-") == std::string::npos && parseNumber(formula);
    // The formula may read what was just set, and the labels may follow from that.
    if (!isPlain || written != name.text) commit();
    const Model& model = session_.model();
    const Target target(model, written);
    std::string value = isPlain ? fmt::format("{}", *parseNumber(formula)) : oneLine(formula);
    if (!isPlain && !(formula.starts_with('[') && target.strata.size() > 1)) value = valuesOf(name, target, formula);
    const auto number = parseNumber(value);
    const std::string now = number ? fmt::format("{:.7g}", *number) : plot::shortened(formula, 40);
    const double old = parameterValue(*target.parameter, session_.problem().frame, target.strata.front());
    changes_.push_back(target.strata.size() == 1
                           ? fmt::format("{} {:.7g} → {}", written, old, now)
                           : fmt::format("{} → {} in {} strata", written, now, target.strata.size()));
    reassign(model, next_.request.options.parameters, written, value);
  }

  /// One number, or a list with one for each stratum of the target.
  std::string valuesOf(const Word& name, const Target& target, const std::string& formula) {
    Probe& probe = bench_.view.probe(formula);
    if (probe.axis() != nullptr) {
      refuse(name, Code::wrongAxis,
             fmt::format("a parameter is a number, but this varies along {}", probe.axis()->name),
             fmt::format("to let it vary, write: let {} = {}", name.text, formula));
    }
    const std::vector<double> values = probe.values(session_);
    const auto& given = probe.strata().front().stratum.family;
    if (!given) return fmt::format("{}", values.front());
    std::vector<double> own;
    for (const std::size_t stratum : target.strata) {
      const auto value =
          target.parameter->family ? valueFor(*target.parameter->family, stratum, *given, values) : std::nullopt;
      if (!value) {
        refuse(name, Code::wrongAxis,
               fmt::format("this varies along {}, an index that {} lacks", given->declared().substr(given->name.size()),
                           name.text),
               "choose a label, or add up with sum");
      }
      own.push_back(*value);
    }
    return fmt::format(fmt::runtime(own.size() == 1 ? "{}" : "[{}]"), fmt::join(own, ", "));
  }

  void setField(const Sentence& sentence) {
    commit();
    const std::string& owner = sentence.words[0].text;
    if (afterTarget(sentence) > 1) {
      refuse(sentence.words[1], Code::wrongUse, fmt::format("a field is one formula for all strata of {}", owner),
             fmt::format("write {}.{} = ..., with a list or a parameter that has the index", owner,
                         sentence.words[afterTarget(sentence) + 1].text));
    }
    const std::string& field = sentence.words[2].text;
    const std::string value = rightSide(sentence, 3);
    const ModelText parses(typedSource(fmt::format("let {} = {}", field, value)));
    ModelText text(session_.state().request.source);
    const Declaration* block = text.find(owner);
    if (block == nullptr ||
        (block->kind != Kind::population && block->kind != Kind::state && block->kind != Kind::table)) {
      refuse(sentence.words[0], Code::wrongUse,
             fmt::format("the model's own file has no population, state or table '{}'", owner), "");
    }
    const std::string key = block->key;
    if (field == "births" || field == "fertility") text.removeField(key, field == "births" ? "fertility" : "births");
    text.setField(key, field, value);
    addDeclaration(text.textOf(key));
  }

  void evaluate(const std::string& expression) {
    commit();
    const Model& model = session_.model();
    const auto texts = session_.problem().texts;
    if (texts.contains(expression)) return print(plot::displayable(texts.at(expression)) + '\n');
    if (const auto series = std::ranges::find(model.series, expression, &Series::name); series != model.series.end()) {
      return printValue(session_.finishedResult()->series[series - model.series.begin()].values.back());
    }
    Probe& probe = probeOrHint(expression);
    if (probe.axis() == nullptr) return printValues(expression, probe.strata(), probe.values(session_));
    if (bench_.interactive) return bench_.view.draw(expression, probe);
    note(fmt::format(
        "'{}' varies along {}, and piped input draws no plots; ask for its integral or its value at a point",
        plot::displayable(expression), probe.axis()->name));
  }

  Probe& probeOrHint(const std::string& expression) {
    try {
      return bench_.view.probe(expression);
    } catch (const Failure& failure) {
      const std::string word = expression.substr(0, expression.find_first_of(" ("));
      if (word != "exit" && std::ranges::count(commandNames(), ':' + word) == 0) throw;
      Diagnostic diagnostic = failure.diagnostics().front();
      diagnostic.hint = fmt::format("commands start with a colon, as in :{}", word == "exit" ? "quit" : word);
      throw Failure(diagnostic);
    }
  }

  /// A program gets every digit.
  void printValue(double value) const {
    print(bench_.interactive ? fmt::format("{:.10g}\n", value) : fmt::format("{}\n", value));
  }

  /// A row for each stratum: its labels, then its value.
  void printValues(const std::string& expression, const NamedList& strata, const std::vector<double>& values) const {
    constexpr std::size_t maxRows = 40;
    if (!strata.front().stratum) return printValue(values.front());
    if (bench_.interactive) {
      std::string text = tablesByLabel(strata, {{expression, groupsOf(strata).front().members}}, values, maxRows);
      text.pop_back();
      return print(text + (values.size() > maxRows ? "A subscript chooses strata, and piped input gets all.\n" : ""));
    }
    Table rows;
    for (std::size_t i = 0; i < values.size(); ++i) {
      rows.push_back(labelsOf(strata[i]));
      rows.back().push_back(fmt::format("{}", values[i]));
    }
    print(commaSeparated(rows));
  }

  void commit() {
    if (changes_.empty() && declarations_.empty()) return;
    Diagnostics unknown;
    if (!declarations_.empty()) changes_ = declare(next_, declarations_, unknown);
    if (changes_.empty()) next_.request.source = session_.state().request.source;
    session_.change(next_);
    reportOn(unknown);
    declarations_.clear();
    if (!changes_.empty()) bench_.show(fmt::format("{}", fmt::join(std::exchange(changes_, {}), ", ")));
  }

  void reportOn(const Diagnostics& unknown) const {
    for (const Diagnostic& fault : unknown) {
      // While a model is being built, a name that comes later is no mistake.
      if (fault.code == Code::unknownName && !session_.hasPopulation()) {
        note(fault.message + (fault.hint.starts_with("did you") ? "; " + fault.hint : ""));
      } else {
        report({fault});
      }
    }
    if (std::ranges::count(unknown, Code::unknownName, &Diagnostic::code) > 0) {
      note("the declaration waits outside the model, and joins it once every name that it reads is declared");
    }
    for (const Diagnostic& advice : session_.model().advice) {
      if (advice.code == Code::hiddenImport && !declarations_.empty()) report({advice});
    }
  }

  Workbench& bench_;
  Session& session_;
  const std::string& input_;
  State next_;
  std::vector<std::string> changes_;
  std::vector<std::string> declarations_;
};

}  // namespace

void enterStatements(Workbench& bench, const std::string& input) { Statements(bench, input).enter(); }

bool endsInChange(const std::string& input) {
  const auto sentences = syntax::outline(input);
  return !sentences.empty() && formOf(sentences.back()) != Form::expression;
}

}  // namespace popc::cli::repl
