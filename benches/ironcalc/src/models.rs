//! Three models of about 160 formulas, on a sheet called Sheet1.

/// Rows and columns count from 1.
pub struct Case {
    pub name: &'static str,
    pub cells: Vec<(i32, i32, String)>,
    /// The variables fill column A from row 1. IronCalc gives them values from 1 to `most`.
    pub variables: i32,
    pub most: i32,
    pub rows: String,
}

impl Case {
    pub fn formulas(&self) -> usize {
        self.cells
            .iter()
            .filter(|cell| cell.2.starts_with('='))
            .count()
    }
}

/// Data with no pattern that matters, from 10 to 99.
fn datum(a: i32, b: i32) -> String {
    (10 + (a * 37 + b * 61 + a * b * 11) % 90).to_string()
}

fn put(
    cells: &mut Vec<(i32, i32, String)>,
    row: i32,
    first_column: i32,
    contents: impl IntoIterator<Item = String>,
) {
    cells.extend(
        (first_column..)
            .zip(contents)
            .map(|(column, content)| (row, column, content)),
    );
}

/// Arithmetic, IF and MAX, with a linear constraint.
pub fn orders() -> Case {
    let mut cells = Vec::new();
    for r in 1..=39 {
        put(&mut cells, r, 2, [datum(r, 1), datum(r, 2), datum(r, 3)]);
        let formulas = [
            format!("=A{r}*B{r}"),
            format!("=IF(A{r}>=5,0.9,1)*A{r}*C{r}"),
            format!("=MAX(0,D{r}/10-A{r})*150"),
            format!("=F{r}+G{r}"),
        ];
        put(&mut cells, r, 5, formulas);
    }
    put(
        &mut cells,
        41,
        5,
        ["E", "F", "G", "H"].map(|column| format!("=SUM({column}1:{column}39)")),
    );
    let rows = "minimise,H41\nvariables,A1:A39,integer,0,9\nconstraint,E41,<=,9000\n".to_owned();
    Case {
        name: "orders",
        cells,
        variables: 39,
        most: 9,
        rows,
    }
}

/// INDEX into a table of distances, and a running sum.
pub fn route() -> Case {
    let mut cells = Vec::new();
    for r in 1..=80 {
        put(&mut cells, r, 5, (1..=80).map(|column| datum(r, column)));
        let before = if r == 1 {
            "0".to_owned()
        } else {
            format!("C{}", r - 1)
        };
        put(
            &mut cells,
            r,
            2,
            [
                format!("=INDEX($E$1:$CF$80,A{r},A{})", r % 80 + 1),
                format!("={before}+B{r}"),
            ],
        );
    }
    let rows = "minimise,C80\nvariables,A1:A80,permutation\n".to_owned();
    Case {
        name: "route",
        cells,
        variables: 80,
        most: 80,
        rows,
    }
}

/// VLOOKUP, ROUND, SUMIF and COUNTIF.
pub fn machines() -> Case {
    let mut cells = Vec::new();
    for r in 1..=48 {
        let formulas = [
            format!("=VLOOKUP(A{r},$G$1:$I$6,2,FALSE)"),
            format!("=ROUND(B{r}*60/C{r},1)"),
            format!("=D{r}*INDEX($I$1:$I$6,A{r})"),
        ];
        put(&mut cells, r, 2, [datum(r, 1)].into_iter().chain(formulas));
    }
    for r in 1..=6 {
        let formulas = [
            format!("=SUMIF($A$1:$A$48,G{r},$D$1:$D$48)"),
            format!("=COUNTIF($A$1:$A$48,G{r})"),
        ];
        put(
            &mut cells,
            r,
            7,
            [r.to_string(), datum(r, 2), datum(r, 3)]
                .into_iter()
                .chain(formulas),
        );
    }
    put(
        &mut cells,
        50,
        5,
        ["=SUM(E1:E48)", "=MAX(J1:J6)", "=MAX(K1:K6)", "=E50+100*F50"].map(str::to_owned),
    );
    let rows = "minimise,H50\nvariables,A1:A48,integer,1,6\nconstraint,G50,<=,12\n".to_owned();
    Case {
        name: "machines",
        cells,
        variables: 48,
        most: 6,
        rows,
    }
}
