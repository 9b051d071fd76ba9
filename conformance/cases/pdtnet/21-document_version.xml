<!-- Document_version_query: the versions of a document. A reply must hold some version, so the last case looks one step further. -->
<cases point="PDTnet" section="3.11.21" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="all versions">
    <query xsi:type="svc:Document_query">
      <Next_query xsi:type="svc:Document_version_query"/>
      <Document_id>DRW-100</Document_id>
    </query>
    <values of="//Document_version/Id">1, 2</values>
  </case>

  <case name="Id">
    <query xsi:type="svc:Document_query">
      <Next_query xsi:type="svc:Document_version_query"><Id>1</Id></Next_query>
      <Document_id>DRW-100</Document_id>
    </query>
    <values of="//Document_version/Id">1</values>
  </case>

  <case name="Id_scope">
    <query xsi:type="svc:Document_query">
      <Next_query xsi:type="svc:Document_version_query">
        <Next_query xsi:type="svc:Document_representation_query"/>
        <Id>2</Id>
        <Id_scope>WORKS</Id_scope>
      </Next_query>
      <Document_id>DRW-100</Document_id>
    </query>
    <holds>//Document_representation</holds>
    <query xsi:type="svc:Document_query">
      <Next_query xsi:type="svc:Document_version_query">
        <Next_query xsi:type="svc:Document_representation_query"/>
        <Id>2</Id>
        <Id_scope>LAB</Id_scope>
      </Next_query>
      <Document_id>DRW-100</Document_id>
    </query>
    <lacks>//Document_representation</lacks>
  </case>
</cases>
