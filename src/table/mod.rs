//! CSV files and workbooks as cells that know their address.
