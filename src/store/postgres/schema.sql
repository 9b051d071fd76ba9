-- Schema 1. docs/internals/storage.md describes the tables.

CREATE TABLE plm_head (
    one      boolean PRIMARY KEY DEFAULT true CHECK (one),
    schema   integer NOT NULL,
    format   integer NOT NULL,
    mark     text    NOT NULL,
    secret   bytea   NOT NULL,
    is_whole boolean NOT NULL,
    pages    bigint  NOT NULL DEFAULT 0,
    stamp    bigint  NOT NULL DEFAULT 0,
    base     bigint  NOT NULL DEFAULT 0,
    base_pages bigint NOT NULL DEFAULT 0
);

CREATE TABLE plm_pages (number bigint PRIMARY KEY, stamp bigint NOT NULL, checksum bigint NOT NULL, bytes bytea NOT NULL);
CREATE TABLE plm_base (number bigint PRIMARY KEY, checksum bigint NOT NULL, bytes bytea NOT NULL);
CREATE TABLE plm_audit (number bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, entry bytea NOT NULL);

CREATE TABLE plm_contents (hash text PRIMARY KEY, length bigint NOT NULL, needed_at timestamptz NOT NULL);
CREATE TABLE plm_chunks (hash text, number bigint, bytes bytea NOT NULL, PRIMARY KEY (hash, number));

-- Compressing would cost more time than all the rest of a large commit.
ALTER TABLE plm_pages ALTER bytes SET STORAGE EXTERNAL;
ALTER TABLE plm_base ALTER bytes SET STORAGE EXTERNAL;
ALTER TABLE plm_chunks ALTER bytes SET STORAGE EXTERNAL;

-- Apart from the head, so that no login waits for an import.
CREATE TABLE plm_state (
    one       boolean PRIMARY KEY DEFAULT true CHECK (one),
    version   bigint      NOT NULL DEFAULT 0,
    pinned_at timestamptz NOT NULL DEFAULT '-infinity'
);
INSERT INTO plm_state DEFAULT VALUES;

CREATE TABLE plm_records (key text PRIMARY KEY, version bigint NOT NULL UNIQUE, value bytea);

-- The lock on plm_state makes versions count in the order of their commits.
CREATE FUNCTION plm_swap_record(wanted text, expected bytea, replacement bytea) RETURNS boolean
LANGUAGE plpgsql AS $$
DECLARE
    latest bigint;
BEGIN
    PERFORM FROM plm_state FOR UPDATE;
    IF (SELECT value FROM plm_records WHERE key = wanted) IS DISTINCT FROM expected THEN
        RETURN false;
    END IF;
    UPDATE plm_state SET version = version + 1 RETURNING version INTO latest;
    INSERT INTO plm_records VALUES (wanted, latest, replacement)
        ON CONFLICT (key) DO UPDATE SET version = latest, value = replacement;
    NOTIFY plm;
    RETURN true;
END
$$;
