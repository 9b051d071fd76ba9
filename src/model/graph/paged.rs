//! A copy-on-write array. Its clones share every page that neither has changed.

use std::sync::Arc;

/// The entries in a page. With the two counters of its `Arc`, a page then just fits a size class of the allocator.
const WIDTH: usize = 126;

const PAGES_IN_BOOK: usize = 128;

type Page<T> = Arc<[T; WIDTH]>;

/// An array stored in pages, which are grouped in directories. A clone copies one pointer for each directory, that is
/// for 16,128 entries.
#[derive(Clone, Default)]
pub struct Paged<T> {
    books: Vec<Arc<[Option<Page<T>>; PAGES_IN_BOOK]>>,
}

impl<T: Clone + Default> Paged<T> {
    pub fn get(&self, index: u32) -> Option<&T> {
        super::work::count(1);
        let (book, page, entry) = split(index);
        Some(&self.books.get(book)?[page].as_ref()?[entry])
    }

    /// Returns an entry, and first copies its page if that is shared. An entry that was never set holds the default.
    pub fn get_mut(&mut self, index: u32) -> &mut T {
        &mut self.page_mut(index)[index as usize % WIDTH]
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
                items.next_if(|item| item.0 as usize / WIDTH == first as usize / WIDTH)
            {
                change(&mut page[index as usize % WIDTH], item);
            }
        }
    }

    fn page_mut(&mut self, index: u32) -> &mut [T; WIDTH] {
        let (book, page, _) = split(index);
        if self.books.len() <= book {
            self.books.resize_with(book + 1, blank);
        }
        Arc::make_mut(Arc::make_mut(&mut self.books[book])[page].get_or_insert_with(blank))
    }
}

fn blank<T: Default, const N: usize>() -> Arc<[T; N]> {
    Arc::new(std::array::from_fn(|_| T::default()))
}

/// Splits an index into its directory, its page in that directory, and its entry in that page.
fn split(index: u32) -> (usize, usize, usize) {
    let (page, entry) = (index / WIDTH as u32, index % WIDTH as u32);
    (page as usize / PAGES_IN_BOOK, page as usize % PAGES_IN_BOOK, entry as usize)
}
