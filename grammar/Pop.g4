// The .pop language. docs/language.md gives the meaning.
//
// Line ends that continue a statement never reach the parser: compiler/syntax/statements.cpp removes
// them. Sums, products and `else if` chains are loops, not recursion, so their length is not limited
// by the stack.
grammar Pop;

statement : declaration END ;

declaration
  : PARAM name places? ASSIGN expression (IN interval)?                     # parameter
  | kind=(LET | WEIGHT | OUTPUT) name places? ASSIGN expression             # definition
  | FN name formals ASSIGN expression                                       # function
  | kind=(AGE | SIZE) name IN interval                                      # axis
  | INDEX name ASSIGN expression (RANGE expression)?                        # indexing
  | POPULATION name places? OPEN name CLOSE block                           # population
  | STATE name places? block                                                # state
  | TRANSFER arrow (COMMA arrow)* AT expression loops?                      # transfer
  | AT expression (COMMA expression)* block                                 # singleEvent
  | EVERY expression (FROM expression)? (UNTIL last=expression)? block      # repeatedEvent
  | WHEN expression block                                                   # conditionalEvent
  | TABLE name (COMMA name)* places? formals? ASSIGN expression block?      # table
  | IMPORT (name | TEXT)                                                    # importing
  | RUN block                                                               # runDefaults
  ;

formals  : OPEN (name (COMMA name)*)? CLOSE ;
interval : OPEN_SQUARE expression COMMA expression CLOSE_SQUARE ;
block    : OPEN_CURLY field* CLOSE_CURLY ;
places   : OPEN_SQUARE place (COMMA place)* CLOSE_SQUARE ;
place    : name (IN name)? ;
loops    : FOR loop ((COMMA | FOR) loop)* ;
loop     : name IN name ;
arrow    : reference ARROW reference ;

reference  : name subscripts? ;
subscripts : OPEN_SQUARE subscript (COMMA subscript)* CLOSE_SQUARE ;
subscript  : (name ASSIGN)? expression ;

field
  : (WHERE column=(TEXT | NUMBER) | target=reference (OPEN inner=reference CLOSE)?) ASSIGN expression END
  ;

list : OPEN_SQUARE expression (COMMA expression)* CLOSE_SQUARE ;

expression  : (IF disjunction THEN expression ELSE)* disjunction ;
disjunction : conjunction (OR conjunction)* ;
conjunction : negation (AND negation)* ;
negation    : NOT* comparison ;
comparison  : sum (op+=(LESS | LESS_EQUAL | GREATER | GREATER_EQUAL | EQUAL | NOT_EQUAL) sum)* ;
sum         : product (op+=(PLUS | MINUS) product)* ;
product     : power (op+=(TIMES | DIVIDE) power)* ;
power       : (PLUS | MINUS)* primary (CARET power)? ;

primary
  : NUMBER
  | TEXT
  | list
  | reference (DOT name)? arguments?
  | OPEN expression CLOSE
  ;

arguments : OPEN (expression (COMMA expression)* (FOR name IN interval | loops | over)?)? CLOSE ;
over      : OVER name (COMMA name)* ;

// These words are keywords only in their place.
name
  : NAME | PARAM | LET | WEIGHT | OUTPUT | FN | AGE | SIZE | POPULATION | STATE | TRANSFER | AT | EVERY
  | FROM | TABLE | IMPORT | RUN | WHERE | INDEX | WHEN | UNTIL | OVER
  ;

IF : 'if' ;  THEN : 'then' ;  ELSE : 'else' ;  AND : 'and' ;  OR : 'or' ;  NOT : 'not' ;
FOR : 'for' ;  IN : 'in' ;

PARAM : 'param' ;  LET : 'let' ;  WEIGHT : 'weight' ;  OUTPUT : 'output' ;  FN : 'fn' ;
AGE : 'age' ;  SIZE : 'size' ;  POPULATION : 'population' ;  STATE : 'state' ;
TRANSFER : 'transfer' ;  AT : 'at' ;  EVERY : 'every' ;  FROM : 'from' ;  TABLE : 'table' ;
INDEX : 'index' ;  WHEN : 'when' ;  IMPORT : 'import' ;  RUN : 'run' ;  WHERE : 'where' ;  UNTIL : 'until' ;
OVER : 'over' ;

// The second spellings are what pasting from a paper brings.
ARROW         : Dash '>' | '\u2192' ;
PLUS          : '+' ;
MINUS         : Dash ;
CARET         : '^' | '**' ;
TIMES         : [*\u00D7\u00B7\u22C5\u2217] ;
DIVIDE        : [/\u00F7\u2215] ;
LESS_EQUAL    : '<=' | '\u2264' ;
GREATER_EQUAL : '>=' | '\u2265' ;
EQUAL         : '==' ;
NOT_EQUAL     : '!=' | '\u2260' ;
LESS          : '<' ;
GREATER       : '>' ;
ASSIGN        : '=' ;
COMMA         : ',' ;
RANGE         : '..' ;
DOT           : '.' ;
OPEN : '(' ;  CLOSE : ')' ;  OPEN_SQUARE : '[' ;  CLOSE_SQUARE : ']' ;  OPEN_CURLY : '{' ;  CLOSE_CURLY : '}' ;

// Or 0..2 would be the numbers 0. and .2. It is cut into a NUMBER and a RANGE before it reaches the parser.
RANGE_START : Digit+ '..' ;

NUMBER : (Digit+ ('.' Digit*)? | '.' Digit+) ([eE] ('+' | Dash)? Digit+)? ;
TEXT   : ["\u201C\u201D\u201E] ~["\u201C\u201D\n]* ["\u201C\u201D] ;
NAME   : [\p{L}_] [\p{L}\p{M}\p{Nd}_\u2080-\u2089]* ;

END      : ';' ;
LINE_END : '\n' ;
COMMENT  : '#' ~'\n'* -> skip ;
SPACE    : [ \t\f\u00A0\u2000-\u200B\u202F\u205F\u3000\uFEFF]+ -> skip ;
STRAY    : . ;

fragment Digit : [0-9] ;
fragment Dash  : [\-\u2010\u2011\u2013\u2212] ;
