//! Tests that need a party who does not follow the rules. Those that need only the public
//! interface are in `tests/scheme`.

mod anonymity;
mod dishonest;
mod framing;
mod scopes;
mod short_randomness;
mod tightenings;
mod world;

pub(crate) use world::{MESSAGE, Width, World};

use crate::ProofSystem;

/// Stern's verdict on a witness that breaks an equation, or has a value that is no symbol.
pub(crate) const MISMATCH: &str = "commitments do not match its challenges";
/// Stern's verdict on a permuted witness outside VALID.
pub(crate) const NOT_VALID: &str = "permuted witness is not of the required form";
/// The compact proof's verdict on a broken linear constraint.
pub(crate) const WRONG_SUM: &str = "linear constraints do not add up";
/// The compact proof's verdict on a value that is no bit, or a wrong product.
pub(crate) const WRONG_PRODUCT: &str = "quadratic response disagrees";

/// The slim proof's verdict on a false φ, and so on any false witness that the real prover is given.
pub(crate) const FALSE_CLAIM: &str = "disagrees with the values claimed for its rows";
const SLIM: (ProofSystem, &str) = (ProofSystem::Slim, FALSE_CLAIM);

/// What each proof system says to a broken equation.
const EQUATION: [(ProofSystem, &str); 3] =
    [(ProofSystem::Stern, MISMATCH), (ProofSystem::Compact, WRONG_SUM), SLIM];
/// What each says to a value outside its alphabet.
const ALPHABET: [(ProofSystem, &str); 3] =
    [(ProofSystem::Stern, MISMATCH), (ProofSystem::Compact, WRONG_PRODUCT), SLIM];
/// What each says to zeros where the relation excludes them.
const ZEROS: [(ProofSystem, &str); 3] =
    [(ProofSystem::Stern, NOT_VALID), (ProofSystem::Compact, WRONG_SUM), SLIM];

/// Makes a test of each generic function, which runs it on 16-bit and on 32-bit lanes.
macro_rules! on_both_widths {
    ($($name:ident),+ $(,)?) => {
        mod on_both_widths {
            $(#[test]
            fn $name() {
                super::$name::<u16>();
                super::$name::<u32>();
            })+
        }
    };
}
pub(crate) use on_both_widths;
