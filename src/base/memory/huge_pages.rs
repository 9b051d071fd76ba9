//! Has Linux turn full stretches of small pages into huge ones.
//!
//! An allocator that asks for huge pages from the start leaves many half used, which costs a third more memory.

use std::fs::{self, File};
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;

/// Since Linux 6.1.
const MADV_COLLAPSE: libc::c_int = 25;

/// The bytes of an entry of a page table, and of one in `pagemap`.
const ENTRY: usize = 8;

pub fn gather() -> io::Result<()> {
    // The call itself would overrule the administrator.
    if fs::read_to_string("/sys/kernel/mm/transparent_hugepage/enabled")?.contains("[never]") {
        return Ok(());
    }
    for stretch in full_stretches()? {
        // SAFETY: it changes no byte, and fails if the range is not mapped any more. Small pages do as well.
        #[allow(unsafe_code)]
        unsafe {
            libc::madvise(std::ptr::without_provenance_mut(stretch.start), stretch.len(), MADV_COLLAPSE);
        }
    }
    Ok(())
}

/// The places for a huge page, of which seven eighths are in use.
fn full_stretches() -> io::Result<Vec<Range<usize>>> {
    let page = rustix::param::page_size();
    let (pages, mut entries) = (page / ENTRY, vec![0; page]);
    let (huge, pagemap, mut full) = (pages * page, File::open("/proc/self/pagemap")?, Vec::new());
    for mapping in fs::read_to_string("/proc/self/maps")?.lines().filter_map(own_memory) {
        for number in mapping.start.div_ceil(huge)..mapping.end / huge {
            pagemap.read_exact_at(&mut entries, (number * pages * ENTRY) as u64)?;
            let present = entries.as_chunks().0.iter().filter(|&&entry| u64::from_ne_bytes(entry) >> 63 == 1);
            if present.count() >= pages - pages / 8 {
                full.push(number * huge..(number + 1) * huge);
            }
        }
    }
    Ok(full)
}

/// The addresses in a line of `maps`, if they can be written and no file is behind them.
fn own_memory(line: &str) -> Option<Range<usize>> {
    let [range, "rw-p", _, _, "0", ..] = Vec::from_iter(line.split(' '))[..] else { return None };
    let (start, end) = range.split_once('-')?;
    Some(usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?)
}

#[cfg(test)]
mod tests {
    use memmap2::MmapMut;

    use super::*;

    #[test]
    fn only_memory_in_use_is_gathered_and_it_keeps_its_bytes() {
        let huge = rustix::param::page_size().pow(2) / ENTRY;
        let mut memory = MmapMut::map_anon(5 * huge).unwrap();
        let (start, first) = (memory.as_ptr().addr(), memory.as_ptr().align_offset(huge));
        let used = first + huge..first + 3 * huge;
        memory[used.clone()].fill(7);

        let stretches = full_stretches()
            .unwrap()
            .into_iter()
            .filter(|full| (start..start + 4 * huge + first).contains(&full.start));
        assert_eq!(Vec::from_iter(stretches.map(|full| full.start - start)), [used.start, used.start + huge]);
        // A kernel without huge pages has no setting for them.
        assert!(gather().is_ok() || !fs::exists("/sys/kernel/mm/transparent_hugepage").unwrap());
        assert!(memory[used] == vec![7; 2 * huge]);
    }
}
