//! The formulas and defined names of a workbook.
