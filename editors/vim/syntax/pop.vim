" The .pop language of popc. Most words are keywords only in their place, so few are matched as Vim keywords.
scriptencoding utf-8
if exists("b:current_syntax")
  finish
endif

syntax case match

syntax keyword popControl if then else for in
syntax keyword popLogic and or not
syntax keyword popConstant pi inf t

syntax match popOperator "[-+*/^<>=!−×·÷≤≥≠→]"
syntax match popOperator "\.\."
syntax match popNumber "\v%(<\d+%(\.\.@!\d*)?|\.\d+)%([eE][-+−]?\d+)?"
syntax match popBuiltin "\v<%(integral|births|outflow|exp|expm1|log|log1p|log10|sqrt|abs|min|max|floor|ceil|mod|sin|cos|tan|atan|sinh|cosh|tanh|erf|erfc|gamma|lgamma|gamma_q|sum|flow|deaths|cumulative|delay|round|sign|logistic|logit|keys|classes)\ze\s*\("
syntax match popField "\v%(%(^|[{;])\s*)@80<=%(initial|growth|mortality|survival|births|fertility|source|exact|rate|start|until|every|tol|cells|dt|method|from|value|interpolation|per|outside|missing)\ze\s*\=\=@!"
syntax match popField /\v%(%(^|[{;])\s*)@80<=where\ze\s+["“[:digit:]]/
syntax match popSetting "\v%(<%(interpolation|outside|missing)\s*\=\s*)@80<=%(step|linear|spline|error|zero|hold)>"

syntax match popDeclaration "\v%(%(^|;)\s*)@80<=%(param|let|fn|age|size|population|weight|state|output|table|index)\ze\s+%(%(and|or|then|else|for|in)>)@!\K" nextgroup=popName skipwhite
syntax match popDeclaration /\v%(%(^|;)\s*)@80<=%(transfer|import|at|every|when)\ze\s+[[:keyword:]"“(.]/
syntax match popDeclaration "\v%(%(^|;)\s*)@80<=run\ze\s*%(\{|$)"
syntax match popDeclaration "\v%(%(-\>|→)\s*\k+%(\[[^]]*\])?\s+)@120<=at>"
syntax match popDeclaration "\v%(<every\s[^{;=]*\s)@120<=%(from|until)>"
syntax match popControl "\v%([[:keyword:])\]]\s+)@20<=over\ze\s+\K"
syntax match popName "\k\+" contained

syntax region popText start=+["“”„]+ end=+["“”]+ oneline
syntax match popComment "#.*" contains=@Spell

highlight default link popControl Conditional
highlight default link popLogic Operator
highlight default link popOperator Operator
highlight default link popConstant Constant
highlight default link popSetting Constant
highlight default link popNumber Number
highlight default link popBuiltin Function
highlight default link popField Type
highlight default link popDeclaration Keyword
highlight default link popName Identifier
highlight default link popText String
highlight default link popComment Comment

let b:current_syntax = "pop"
