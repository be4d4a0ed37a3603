package schema

//go:generate go run ./matlab ../../../matlab/+gridless
