SELECT item_xml(item, NULL) FROM item WHERE key = :key;
