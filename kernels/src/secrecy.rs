//! Marks that let valgrind check for constant time.
//!
//! With the `valgrind` feature on x86-64, [`classify`] tells memcheck that memory is undefined, so
//! that it reports any branch or address that depends on it. Otherwise these do nothing.

use bytemuck::Pod;

/// memcheck's request numbers: the tool's base, `'M' << 24 | 'C' << 16`, plus 1 and 2.
const MAKE_UNDEFINED: u64 = 0x4d43_0001;
const MAKE_DEFINED: u64 = 0x4d43_0002;

/// Marks `values` as secret.
#[inline(always)]
pub fn classify<T: Pod>(values: &mut [T]) {
    request(MAKE_UNDEFINED, values);
}

/// Marks `values` as public. Each caller says why that is safe.
#[inline(always)]
pub fn declassify<T: Pod>(values: &mut [T]) {
    request(MAKE_DEFINED, values);
}

/// `value`, marked as public. Each caller says why that is safe.
#[inline(always)]
pub fn declassified<T: Pod>(value: T) -> T {
    let mut cell = [value];
    declassify(&mut cell);
    cell[0]
}

#[cfg(all(feature = "valgrind", target_arch = "x86_64"))]
#[inline(always)]
fn request<T: Pod>(code: u64, values: &mut [T]) {
    let address = values.as_mut_ptr().expose_provenance() as u64;
    let arguments: [u64; 6] = [code, address, size_of_val(values) as u64, 0, 0, 0];
    // SAFETY: the rotations add up to 128 bits and rbx is exchanged with itself, so a real CPU
    // changes only the flags. valgrind takes the sequence as a request, reads the six words at
    // rax, and writes rdx, which is declared.
    unsafe {
        std::arch::asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") arguments.as_ptr(),
            inout("rdx") 0u64 => _,
            options(nostack),
        );
    }
}

#[cfg(not(all(feature = "valgrind", target_arch = "x86_64")))]
#[inline(always)]
fn request<T: Pod>(_code: u64, _values: &mut [T]) {}

/// Makes the optimiser forget what it knows about `value`, at no cost but keeping it in memory.
#[inline(always)]
pub(crate) fn conceal<T>(value: &mut T) {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: the template is a comment, so nothing is executed.
    unsafe {
        std::arch::asm!("/* {} */", in(reg) std::ptr::from_mut(value), options(nostack, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    std::hint::black_box(value);
}
