WITH RECURSIVE reached (key) AS (
    SELECT CAST(:key AS integer)
    UNION
    SELECT child FROM reached JOIN usage ON parent = reached.key
), used AS MATERIALIZED (
    SELECT parent, child, instance_xml(usage) AS instance, usage_xml(usage) AS usage
    FROM reached JOIN usage ON parent = reached.key
)
SELECT item_xml(item, definition_xml(item, instances, usages))
FROM reached
JOIN item USING (key)
LEFT JOIN (SELECT child AS key, string_agg(instance, '') AS instances FROM used GROUP BY child) AS up USING (key)
LEFT JOIN (SELECT parent AS key, string_agg(usage, '') AS usages FROM used GROUP BY parent) AS down USING (key);
