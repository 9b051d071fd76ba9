<!-- Document_query: documents by id and name. -->
<cases point="PDTnet" section="3.11.18" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="Document_id">
    <query xsi:type="svc:Document_query"><Document_id>MAN-2</Document_id></query>
    <values of="//Document/Document_id">MAN-2</values>
  </case>

  <case name="Document_id_scope">
    <query xsi:type="svc:Document_query">
      <Document_id>EXT-9</Document_id>
      <Document_id_scope>WORKS</Document_id_scope>
    </query>
    <values of="//Document/Document_id">DS-6001</values>
    <query xsi:type="svc:Document_query">
      <Document_id>DS-6001</Document_id>
      <Document_id_scope>WORKS</Document_id_scope>
    </query>
    <values of="//Document/Document_id"/>
  </case>

  <case name="Name">
    <query xsi:type="svc:Document_query"><Name>Owner's manual</Name></query>
    <values of="//Document/Document_id">MAN-1</values>
  </case>

  <case name="Name_language">
    <query xsi:type="svc:Document_query"><Name>Rahmenzeichnung</Name><Name_language>de-DE</Name_language></query>
    <values of="//Document/Document_id">DRW-100</values>
    <query xsi:type="svc:Document_query"><Name>Rahmenzeichnung</Name><Name_language>en-US</Name_language></query>
    <values of="//Document/Document_id"/>
  </case>
</cases>
