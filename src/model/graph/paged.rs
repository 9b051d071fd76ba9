//! A copy-on-write array. Its clones share every page that neither has changed.

use std::sync::Arc;

/// The entries in a page. With the two counters of its `Arc`, a page then just fits a size class of the allocator.
const PAGE_LEN: usize = 126;

const PAGES_PER_DIRECTORY: usize = 128;

type Page<T> = Arc<[T; PAGE_LEN]>;

/// An array stored in pages, which are grouped in directories. A clone copies one pointer for each directory, that is
/// for 16,128 entries.
#[derive(Clone, Default)]
pub struct PagedVec<T> {
    directories: Vec<Arc<[Option<Page<T>>; PAGES_PER_DIRECTORY]>>,
}

impl<T: Clone + Default> PagedVec<T> {
    #[inline]
    pub fn get(&self, index: u32) -> Option<&T> {
        super::step_counter::count(1);
        let (directory, page, entry) = split(index);
        Some(&self.directories.get(directory)?[page].as_ref()?[entry])
    }

    /// Returns an entry, and first copies its page if that is shared. An entry that was never set holds the default.
    pub fn get_mut(&mut self, index: u32) -> &mut T {
        &mut self.page_mut(index)[index as usize % PAGE_LEN]
    }

    /// Calls `change` on the entry at each item's index. It is quickest if the items are sorted by index.
    pub fn update<U>(
        &mut self,
        items: impl IntoIterator<Item = (u32, U)>,
        mut change: impl FnMut(&mut T, U),
    ) {
        let mut items = items.into_iter().peekable();
        while let Some(&(first, _)) = items.peek() {
            let page = self.page_mut(first);
            while let Some((index, item)) =
                items.next_if(|item| item.0 as usize / PAGE_LEN == first as usize / PAGE_LEN)
            {
                change(&mut page[index as usize % PAGE_LEN], item);
            }
        }
    }

    fn page_mut(&mut self, index: u32) -> &mut [T; PAGE_LEN] {
        let (directory, page, _) = split(index);
        if self.directories.len() <= directory {
            self.directories.resize_with(directory + 1, blank);
        }
        Arc::make_mut(Arc::make_mut(&mut self.directories[directory])[page].get_or_insert_with(blank))
    }
}

fn blank<T: Default, const N: usize>() -> Arc<[T; N]> {
    Arc::new(std::array::from_fn(|_| T::default()))
}

/// Splits an index into its directory, its page in that directory, and its entry in that page.
#[inline]
fn split(index: u32) -> (usize, usize, usize) {
    let (page, entry) = (index / PAGE_LEN as u32, index % PAGE_LEN as u32);
    (page as usize / PAGES_PER_DIRECTORY, page as usize % PAGES_PER_DIRECTORY, entry as usize)
}
