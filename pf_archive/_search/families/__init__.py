"""The search where `OnlyIf` splits the space into families, each with variables of its own."""
