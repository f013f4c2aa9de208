package expr

var timeFunctions = family{}
