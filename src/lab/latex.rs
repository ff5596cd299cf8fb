//! Text that LaTeX prints as it stands, even in its default fonts and with no package.

/// The letters from α to ω in mathematics.
const GREEK: &str = "\\alpha \\beta \\gamma \\delta \\varepsilon \\zeta \\eta \\theta \\iota \\kappa \
    \\lambda \\mu \\nu \\xi o \\pi \\rho \\varsigma \\sigma \\tau \\upsilon \\varphi \\chi \\psi \\omega";

/// The letters from À to ž that LaTeX's default fonts lack.
const MISSING: &str = "ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų";

/// `text`, escaped. A character that LaTeX may have no glyph for is spelt as `<U+683C>`.
pub(super) fn escape(text: &str) -> String {
    let (mut escaped, mut last) = (String::new(), ' ');
    for symbol in text.chars() {
        escaped += &match symbol {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{symbol}"),
            '\\' => r"\textbackslash{}".into(),
            '^' => r"\textasciicircum{}".into(),
            '~' => r"\textasciitilde{}".into(),
            '<' => r"\textless{}".into(),
            '>' => r"\textgreater{}".into(),
            '|' => r"\textbar{}".into(),
            '`' => r"\textasciigrave{}".into(),
            '\'' => r"\textquotesingle{}".into(),
            // The default encoding has a straight double quote in the typewriter font alone.
            '"' => r"\texttt{\char34}".into(),
            // At the start of a row, the `\\` before it would take these as its own.
            '[' | '*' => format!("{{{symbol}}}"),
            // Two of these would join into one glyph, and two spaces into one.
            '-' | ',' if symbol == last => format!("\\/{symbol}"),
            ' ' if symbol == last => r"\ {}".into(),
            'µ' => r"\textmu{}".into(),
            '×' => r"\texttimes{}".into(),
            'α'..='ω' => {
                format!("${}$", GREEK.split(' ').nth(symbol as usize - 'α' as usize).unwrap_or(""))
            }
            ' '..='~' | 'À'..='ž' if !MISSING.contains(symbol) => symbol.into(),
            _ => escape(&format!("<U+{:04X}>", u32::from(symbol))),
        };
        last = symbol;
    }
    escaped
}

/// A column's title, with the symbols of the paper set as mathematics.
pub(super) fn title(text: &str) -> String {
    if matches!(text, "q" | "n_H" | "n_E") { format!("${text}$") } else { escape(text) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_becomes_markup_or_a_ligature() {
        for (text, escaped) in [
            ("lp-128 #2", r"lp-128 \#2"),
            ("$%&_{}", r"\$\%\&\_\{\}"),
            (r"\a^^b~", r"\textbackslash{}a\textasciicircum{}\textasciicircum{}b\textasciitilde{}"),
            ("<|>", r"\textless{}\textbar{}\textgreater{}"),
            ("!`'\"", r"!\textasciigrave{}\textquotesingle{}\texttt{\char34}"),
            ("[1pt]*", "{[}1pt]{*}"),
            (" a---b,,  c", r"\ {}a-\/-\/-b,\/, \ {}c"),
            ("2 µs, 3×", r"2 \textmu{}s, 3\texttimes{}"),
            ("größe αλω", r"größe $\alpha$$\lambda$$\omega$"),
            ("ð\u{202e}", r"\textless{}U+00F0\textgreater{}\textless{}U+202E\textgreater{}"),
        ] {
            assert_eq!(escape(text), escaped);
        }
    }
}
