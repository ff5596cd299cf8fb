//! Showing text that a stranger may have written.

use std::borrow::Cow;

/// `text` with every character that could command a terminal, reorder a line or hide in it spelt as
/// `\u202e`, which a JSON or TOML string reads back. It serves the command.
#[doc(hidden)]
pub fn visible(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hidden) {
        return text.into();
    }
    let spell = |character: char| match is_hidden(character) {
        true => format!("\\u{:04x}", u32::from(character)),
        false => character.to_string(),
    };
    text.chars().map(spell).collect()
}

/// The two joiners are left alone, since Persian, Indic scripts and emoji need them.
fn is_hidden(character: char) -> bool {
    match character {
        '\n' | '\t' => false,
        // Unicode's Bidi_Control.
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            true
        }
        // Separators of lines, and characters without a width.
        '\u{2028}' | '\u{2029}' | '\u{ad}' | '\u{200b}' | '\u{feff}' => true,
        '\u{2060}'..='\u{2064}' | '\u{206a}'..='\u{206f}' => true,
        _ => character.is_control(),
    }
}
