<?xml version="1.0" encoding="UTF-8"?>
<!-- What the cases of the conformance point Extensions need besides standard.xml. Only plm-services reads it. -->
<PLM_container xmlns="http://www.omg.org/PLMServices1.0/XMLSchema"
               xmlns:ext="urn:plm-services:ext:1"
               xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" uid="container" version_id="1.0">
  <Date_time uid="october"><Date>2024-10-07</Date></Date_time>
  <Organization uid="workshop">
    <Organization_name>Repair workshop</Organization_name><Organization_type>dealer</Organization_type><Id>WORKSHOP</Id>
    <Date_and_person_organization uid="workshop-in-october">
      <Actual_date>october</Actual_date>
    </Date_and_person_organization>
  </Organization>
  <Work_request uid="noise" xsi:type="ext:Observation">
    <Id>OBS-1</Id><Request_type>issue</Request_type><Status>open</Status>
    <Notified_person>workshop-in-october</Notified_person><Requestor>workshop-in-october</Requestor>
    <ext:Name>Creaking under load</ext:Name>
  </Work_request>
  <Work_request uid="rust" xsi:type="ext:Observation">
    <Id>OBS-2</Id><Request_type>issue</Request_type><Status>open</Status>
    <Notified_person>workshop-in-october</Notified_person><Requestor>workshop-in-october</Requestor>
    <ext:Name>Rust at the kickstand</ext:Name>
  </Work_request>
  <Document uid="supply" xsi:type="ext:Contract">
    <Name>Supply of bearings</Name><Document_id>CON-1</Document_id>
    <Document_version uid="supply-1"><Id>1</Id></Document_version>
    <ext:Contract_type>supply agreement</ext:Contract_type>
  </Document>
  <Document uid="licence" xsi:type="ext:Contract">
    <Name>Export of drives</Name><Document_id>CON-2</Document_id>
    <Document_version uid="licence-1"><Id>1</Id></Document_version>
    <ext:Contract_type>export license</ext:Contract_type>
  </Document>
</PLM_container>
