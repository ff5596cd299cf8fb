//! What goes into a paper: CSV, LaTeX and plots.

use super::*;

const AWKWARD: &str = r"[a_b] & 5% \x";
const ESCAPED: &str = r"{[}a\_b] \& 5\% \textbackslash{}x";

/// The cells of a booktabs table, header first. Each row must have one for each column.
fn latex_cells(table: &str) -> Vec<Vec<&str>> {
    let lines: Vec<_> = table.lines().skip_while(|line| line.starts_with('%')).collect();
    let [begin, r"\toprule", head, r"\midrule", ref body @ .., r"\bottomrule", r"\end{tabular}"] =
        lines[..]
    else {
        panic!("{table}")
    };
    let columns = begin.strip_prefix(r"\begin{tabular}{").unwrap().len() - 1;
    let rows = [&[head], body].concat().into_iter().map(|row| row.strip_suffix(r" \\").unwrap());
    let rows: Vec<Vec<_>> = rows.map(|row| row.split(" & ").collect()).collect();
    assert!(rows.iter().all(|row| row.len() == columns), "{table}");
    rows
}

#[test]
fn list_has_a_row_for_each_set_and_depth_in_every_format() {
    let folder = tempdir().unwrap();
    let (folder, list) = (folder.path(), "params list set.toml lp-toy --depth 3,1,3");
    // This set has neither short proof.
    write_set(folder, AWKWARD, 16, (1 << 30) - 35);
    let listed = rows(folder, list);
    assert_eq!(listed.iter().map(|row| &row["depth"]).collect::<Vec<_>>(), [3, 1, 3, 1]);
    assert_eq!(listed[3], json(folder, "params show lp-toy --depth 1"));

    let csv = text(folder, &format!("{list} --csv"));
    let lines: Vec<Vec<_>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!((lines.len(), lines[1][0], lines[1].last()), (5, AWKWARD, Some(&"")));
    for (path, field) in lines[0].iter().zip(&lines[4]) {
        match path.split('.').fold(&listed[3], |value, key| &value[key]) {
            Value::Null => assert_eq!((*path, *field), ("noise.sigma", "")),
            Value::String(text) => assert_eq!(text, field),
            value => {
                assert!((value.as_f64().unwrap() - field.parse::<f64>().unwrap()).abs() < 1e-9)
            }
        }
    }

    let latex = text(folder, &format!("{list} --latex"));
    let cells = latex_cells(&latex);
    assert_eq!((cells.len(), cells[0][7], cells[2][0], cells[2][3]), (5, "$n_H$", ESCAPED, "1"));

    let (table, warnings) = expect(0, folder, list);
    assert!(table.contains("depth") && table.lines().count() == 5, "{table}");
    assert_eq!(warnings.lines().count(), 2, "{warnings}");
}

#[test]
fn bench_tells_the_hardness_at_each_depth_and_prints_latex() {
    let folder = tempdir().unwrap();
    let (folder, quick) = (folder.path(), "--operation setup --proof slim --turns 1 --no-memory");
    let hardness = |request: &str| -> Vec<_> {
        rows(folder, request).iter().map(|row| number(row, "weakest_bits")).collect()
    };
    assert_eq!(
        hardness(&format!("bench lp-toy toy --depth 2 {quick}")),
        hardness("params list lp-toy toy --depth 2")
    );

    write_set(folder, AWKWARD, 16, 12289);
    let latex = text(folder, &format!("bench set.toml --depth 1 --threads 1,2 --latex {quick}"));
    let cells = latex_cells(&latex);
    assert_eq!(
        cells[0].join(","),
        "set,depth,threads,proof,operation,median,spread,expected size,weakest bits"
    );
    assert_eq!((cells.len(), cells[1][0]), (3, ESCAPED));
    assert_has(&latex, &["% machine: ", "% back end: ", r"\% & "]);
}

/// The values of some attributes in each `element` of a plot that has them all.
fn attributes<'a>(svg: &'a str, element: &str, names: &[&str]) -> Vec<Vec<&'a str>> {
    let value = |line: &'a str, name| line.split_once(&format!(" {name}=\""))?.1.split('"').next();
    let elements = svg.lines().filter(|line| line.starts_with(&format!("<{element} ")));
    elements.filter_map(|line| names.iter().map(|name| value(line, name)).collect()).collect()
}

/// Checks the plots of a report on two sets at depth 4, which `read` gives by name.
pub fn assert_styles(read: &dyn Fn(&str) -> String) {
    let (level, components) = (read("level.svg"), read("components.svg"));
    let markers = attributes(&level, "polygon", &["fill"]).concat();
    let [first, second] = markers[..] else { panic!("{markers:?}") };
    assert_ne!(first, second);
    let bars = |svg| attributes(svg, "rect", &["fill"]).concat()[1..].to_vec();
    assert!(bars(&level).chunks(2).all(|pair| pair == [first, second]));
    assert!(bars(&components).iter().all(|&colour| colour == first));
    for svg in [&level, &components] {
        assert_eq!(svg.matches("font-weight=\"bold\"").count(), svg.matches(", depth 4").count());
    }

    // The lines are those of the legend, then the sizes, then the times.
    let lines = |svg| attributes(svg, "polyline", &["stroke", "stroke-dasharray"]);
    let (depth, headline) = (read("depth.svg"), read("headline.svg"));
    let (depth, headline) = (lines(&depth), lines(&headline));
    let dashes: Vec<_> = depth[..3].iter().map(|line| line[1]).collect();
    assert_eq!(BTreeSet::from_iter(&dashes).len(), 3);
    let styles = |proofs: [usize; 9]| proofs.map(|proof| [first, dashes[proof]]);
    assert_eq!(depth[3..], styles([0, 1, 2, 0, 0, 1, 1, 2, 2]));
    assert_eq!(headline[3..], styles([0, 1, 2, 0, 1, 2, 0, 1, 2]));
}
