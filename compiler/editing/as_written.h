#pragma once

#include "compiler/model/stratified.h"

// A model in the words of its author.
namespace popc {

/// In .pop notation; "0" if the user left it out.
std::string asWritten(const Formula& formula);

/// A formula that the user wrote, in parentheses unless it can stand as a factor of a product.
std::string asFactor(const Formula& formula);

/// "S -> S[dose + 1]".
std::string arrowAsWritten(const StratifiedTransfer& transfer);

/// " for q in region", or nothing.
std::string loopsAsWritten(const StratifiedTransfer& transfer);

/// For each event its times, its changes and an empty line.
std::vector<std::string> eventsAsWritten(const Model& model);

/// A line for each let, weight, output and function of the model's own file.
std::vector<std::string> definitionsAsWritten(const Model& model);

/// One node on each line. Throws Failure for errors of syntax.
std::string syntaxTree(const SourcePointer& source);

}  // namespace popc
