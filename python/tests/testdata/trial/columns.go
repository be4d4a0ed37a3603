package main

func init() {
	fileColumns["t_floats"], fileColumns["t_labels"] = fileColumns["errors"], fileColumns["group"]
}
