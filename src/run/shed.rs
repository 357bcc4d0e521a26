//! Gives back the memory that only the start of a run needed.
//!
//! Parsing arguments, translating and compiling leave megabytes of rplan's own code resident, and
//! freed heap beside it. Search runs none of that code, and both count against the memory limit.

#![allow(unsafe_code, reason = "neither call has a safe wrapper")]

use std::ops::Range;

pub(crate) fn start_up_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only returns free pages of the heap, under the allocator's own lock.
    unsafe {
        libc::malloc_trim(0);
    }
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap_or_default();
    let here = (start_up_memory as *const ()).addr();
    if let Some(code) = maps.lines().filter_map(code_from_file).find(|code| code.contains(&here)) {
        let start = std::ptr::without_provenance_mut(code.start);
        // SAFETY: the pages are a read-only view of a file, so the next use maps the same bytes again.
        unsafe { libc::madvise(start, code.len(), libc::MADV_DONTNEED) };
    }
}

/// The addresses in a line of the process's maps, if they hold code that a file backs.
fn code_from_file(line: &str) -> Option<Range<usize>> {
    let fields: Vec<&str> = line.split_whitespace().collect();
    let &[addresses, "r-xp", _, _, inode, ..] = &fields[..] else { return None };
    let (start, end) = addresses.split_once('-').filter(|_| inode != "0")?;
    Some(usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?)
}

#[cfg(test)]
mod tests {
    use super::code_from_file;

    #[test]
    fn only_code_that_a_file_backs_is_given_back() {
        let line = |mode: &str, inode: &str| format!("1000-3000 {mode} 0 fe:00 {inode} /bin/a b");
        assert_eq!(code_from_file(&line("r-xp", "77")), Some(0x1000..0x3000));
        assert_eq!(code_from_file(&line("r-xp", "0")), None);
        assert_eq!(code_from_file(&line("r--p", "77")), None);
    }
}
