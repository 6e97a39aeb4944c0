#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "support/source.h"

namespace popc::ast {

struct Name {
  std::string text;
  Span span;
};

/// `name in index`. Where only one word is written, it is both.
struct Place {
  Name name;
  Name index;
};

struct Expression {
  enum class Kind : std::uint8_t {
    number,
    text,
    name,
    call,         ///< `text(operands...)`
    rangedCall,   ///< `text(operands[0] for variable in [operands[1], operands[2]])`
    loopCall,     ///< `text(operands[0] for places...)`
    overCall,     ///< `text(operands[0] over places...)`
    subscript,    ///< `operands[0]`, or `text = operands[0]`
    prefix,       ///< `text operands[0]`, where `text` is "-" or "not"
    chain,        ///< `operands[0] operators[0] operands[1] ...`, all of one precedence
    conditional,  ///< pairs of condition and value, then the value after the last `else`
    list,
  };

  Kind kind{};
  Span span;
  double number = 0;
  std::string text;
  std::vector<Expression> operands;
  std::vector<std::string> operators;
  Name variable;
  std::vector<Place> places;
  // Of a name or a call: `text[subscripts...].member(operands...)`.
  std::vector<Expression> subscripts;
  Name member;
};

struct Field {
  Name name;
  Expression value;
  std::optional<Expression> column;  ///< in `where COLUMN = value`
  std::vector<Expression> subscripts;
  std::optional<Expression> inner;  ///< in `name(INNER) = value`
};

struct Arrow {
  Expression from;
  Expression to;
};

struct Declaration {
  /// The comments give what `arguments` and `values` hold.
  enum class Kind : std::uint8_t {
    parameter,   ///< value [, lowest, highest]
    let,         ///< value
    weight,      ///< value
    output,      ///< value
    function,    ///< formals; body
    age,         ///< lo, hi
    size,        ///< lo, hi
    population,  ///< axis
    state,
    transfer,  ///< from and to of each arrow; rate
    at,        ///< times
    every,     ///< period [, first time]
    table,     ///< formals; file
    importModule,
    importFile,
    run,
    index,  ///< labels; or first, last
    when,   ///< condition
  };

  Kind kind{};
  Span span;  ///< of the keyword
  Name name;
  std::vector<Name> arguments;
  std::vector<Expression> values;
  std::vector<Field> fields;
  std::vector<Place> places;    ///< in the brackets after the name; of a transfer, after `for`
  std::vector<Name> moreNames;  ///< of a table
  std::vector<Arrow> arrows;
  std::optional<Expression> last;  ///< after `until`

  bool isEvent() const { return kind == Kind::at || kind == Kind::every || kind == Kind::when; }

  const Field* field(std::string_view wanted) const {
    for (const auto& candidate : fields) {
      if (candidate.name.text == wanted) return &candidate;
    }
    return nullptr;
  }
};

struct File {
  SourcePointer source;
  std::vector<Declaration> declarations;
};

}  // namespace popc::ast
