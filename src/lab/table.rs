//! Tables, and the escaping that keeps free text from becoming markup or a formula.

use std::fmt;

use super::latex;

/// A header and rows. The first `labels` columns are set left, and the others right.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    labels: usize,
    lines: Vec<Vec<String>>,
}

impl Table {
    pub(super) fn new(labels: usize, header: &[&str]) -> Self {
        Self { labels, lines: vec![header.iter().map(|&title| title.into()).collect()] }
    }

    pub(super) fn row(&mut self, cells: impl IntoIterator<Item: Into<String>>) {
        let mut cells: Vec<String> = cells.into_iter().map(Into::into).collect();
        cells.resize(self.lines[0].len(), String::new());
        self.lines.push(cells);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.lines.len() == 1
    }

    /// Takes out the column with this `title`.
    pub(super) fn remove(&mut self, title: &str) {
        if let Some(column) = self.column(title) {
            self.labels -= usize::from(column < self.labels);
            self.lines.iter_mut().for_each(|cells| _ = cells.remove(column));
        }
    }

    /// Takes out the column with this `title` if all its cells are the same, and returns that cell.
    pub(super) fn remove_if_constant(&mut self, title: &str) -> Option<String> {
        let column = self.column(title)?;
        let cell = self.lines.get(1)?[column].clone();
        self.lines[1..].iter().all(|cells| cells[column] == cell).then(|| {
            self.remove(title);
            cell
        })
    }

    fn column(&self, title: &str) -> Option<usize> {
        self.lines[0].iter().position(|each| each == title)
    }

    /// A `tabular` with the rules of the package booktabs.
    pub(super) fn to_latex(&self) -> String {
        let line = |cells: &[String], set: fn(&str) -> String| {
            cells.iter().map(|cell| set(cell)).collect::<Vec<_>>().join(" & ") + " \\\\\n"
        };
        let columns = "l".repeat(self.labels) + &"r".repeat(self.lines[0].len() - self.labels);
        let head = line(&self.lines[0], latex::title);
        let body: String = self.lines[1..].iter().map(|cells| line(cells, latex::escape)).collect();
        format!(
            "\\begin{{tabular}}{{{columns}}}\n\\toprule\n{head}\\midrule\n{body}\\bottomrule\n\\end{{tabular}}\n"
        )
    }

    pub(super) fn to_markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let escaped = |cells: &Vec<String>| line(cells.iter().map(|cell| markdown(cell)).collect());
        let rule = (0..self.lines[0].len()).map(|i| if i < self.labels { "---" } else { "--:" });
        let head = escaped(&self.lines[0]) + &line(rule.map(String::from).collect());
        head + &self.lines[1..].iter().map(escaped).collect::<String>()
    }

    pub(super) fn to_html(&self) -> String {
        let mut page = String::from("<div class=\"table\"><table>\n");
        for (number, cells) in self.lines.iter().enumerate() {
            let tag = if number == 0 { "th" } else { "td" };
            page += "<tr>";
            for (column, cell) in cells.iter().enumerate() {
                let class = if column < self.labels { "" } else { " class=\"number\"" };
                page += &format!("<{tag}{class}>{}</{tag}>", html(cell));
            }
            page += "</tr>\n";
        }
        page + "</table></div>\n"
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |i: usize| self.lines.iter().map(|cells| cells[i].chars().count()).max();
        let widths: Vec<usize> = (0..self.lines[0].len()).filter_map(width).collect();
        for cells in &self.lines {
            let mut line = String::new();
            for (column, (cell, &width)) in cells.iter().zip(&widths).enumerate() {
                line += &if column < self.labels {
                    format!("{cell:<width$}  ")
                } else {
                    format!("{cell:>width$}  ")
                };
            }
            writeln!(f, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

pub(super) fn html(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities
        .iter()
        .fold(text.into(), |text: String, (symbol, entity)| text.replace(*symbol, entity))
}

/// `text` without the two characters that a set's name may hold and XML may not.
pub(super) fn xml_safe(text: &str) -> String {
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

pub(super) fn markdown(text: &str) -> String {
    let escape = |symbol: char| "\\`*_[]<>|&~$#@".contains(symbol).then_some('\\');
    text.chars().flat_map(|symbol| escape(symbol).into_iter().chain([symbol])).collect()
}

/// A CSV field. An apostrophe goes before text that a spreadsheet would take for a formula.
pub(super) fn csv(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    if text.contains([',', ';', '"']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}
