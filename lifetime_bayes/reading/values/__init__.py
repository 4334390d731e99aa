"""What the cells of a column say: numbers, dates, codes and marks."""
