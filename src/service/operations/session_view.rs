//! A view of the store for a caller that reads objects itself, as the JSON API does.

use std::sync::Arc;

use super::commit::content_hash_of;
use super::files::may_download;
use super::{Service, Session};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::model::graph::{ObjectId, View};
use crate::service::access::Permissions;
use crate::service::settings::Url;

/// One snapshot, as far as a session may see it.
pub struct SessionView(pub(super) Arc<Permissions>);

impl SessionView {
    /// The visible objects, with this server's extensions to the model.
    pub fn view(&self) -> &View {
        self.0.view(true)
    }

    /// Whether a download of the file would succeed.
    pub fn may_download(&self, file: ObjectId, budget: &Budget) -> Result<bool> {
        if !self.0.sees_everything() {
            // The check may have to look at every object that was imported from the file.
            budget.require_heavy()?;
        }
        Ok(content_hash_of(self.0.graph(), file).is_some() && may_download(&self.0, file))
    }
}

impl Service {
    pub fn session_view(&self, session: &Session, budget: &Budget) -> Result<SessionView> {
        self.permissions(session, budget).map(SessionView)
    }

    pub fn partner_url(&self, organization_id: &str) -> Option<&str> {
        self.settings.api.partners.get(organization_id).map(|Url(url)| url.as_str())
    }
}
