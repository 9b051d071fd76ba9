-- Schema 2 adds the history. docs/internals/storage.md describes the tables.

-- This comes first: it waits for the commit that an older server may be making, and that server's next one is refused.
ALTER TABLE plm_head ADD oldest bigint NOT NULL DEFAULT 0;
UPDATE plm_head SET format = 2;

CREATE TABLE plm_history (
    number            bigint PRIMARY KEY,
    header_checksum   bigint NOT NULL,
    replaced_checksum bigint NOT NULL,
    header            bytea  NOT NULL,
    replaced          bytea  NOT NULL
);
ALTER TABLE plm_history ALTER replaced SET STORAGE EXTERNAL;

ALTER TABLE plm_contents ADD is_retained boolean NOT NULL DEFAULT false;
CREATE INDEX plm_contents_not_retained ON plm_contents (hash) WHERE NOT is_retained;
