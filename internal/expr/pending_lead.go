package expr

var arithmeticOperators, bitOperators, comparisonOperators, choiceFunctions, castOperators, numberFunctions family
