<?php
// A PLM Services client with PHP's SoapClient. See ../README.md.

const SVC = 'http://www.omg.org/PLMServices1.0/Services';
const EXT = 'urn:plm-services:ext:1';

function make(string $type, array $fields, string $namespace = SVC): SoapVar
{
    return new SoapVar((object) $fields, SOAP_ENC_OBJECT, $type, $namespace);
}

[, $wsdl, $itemId, $requestId] = $argv;
$client = new SoapClient($wsdl, ['features' => SOAP_SINGLE_ELEMENT_ARRAYS, 'cache_wsdl' => WSDL_CACHE_NONE]);
$login = [['Name' => 'user', 'Value' => 'reader'], ['Name' => 'password', 'Value' => 'secret']];
$session = $client->get_connection(['PLM_property' => $login]);
$client->__setSoapHeaders(new SoapHeader(SVC, 'session_context', $session->Session_context));

$structure = make('Assembly_structure_query', ['Maximum_recursion_number' => -1]);
$definitions = make('Design_discipline_item_definition_query', ['Next_query' => $structure]);
$versions = make('Item_version_query', ['Next_query' => $definitions]);
foreach ($client->query(make('Item_query', ['Id' => $itemId, 'Next_query' => $versions]))->Item as $item) {
    $definition = $item->Item_version[0]->Design_discipline_item_definition[0];
    echo $item->Id, ' uses ', count($definition->Item_definition_instance_relationship ?? []), "\n";
}

foreach ($client->query(make('Work_request_query', ['Id' => $requestId], EXT))->Work_request as $request) {
    echo 'request ', $request->Id, "\n";
}

try {
    $client->query(make('Object_by_uid_query', ['uid' => 'no-such-uid']));
} catch (SoapFault $fault) {
    echo 'no object ', $fault->detail->Fault->enc_value->Object_uid, "\n";
}

$client->close();
