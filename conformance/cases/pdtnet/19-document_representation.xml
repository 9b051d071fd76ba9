<!-- Document_representation_query: the forms of a document version. -->
<cases point="PDTnet" section="3.11.19" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="the representations of one version">
    <query xsi:type="svc:Document_query">
      <Next_query xsi:type="svc:Document_version_query">
        <Next_query xsi:type="svc:Document_representation_query"/>
        <Id>2</Id>
      </Next_query>
      <Document_id>DRW-100</Document_id>
    </query>
    <values of="//Document_representation/Id">DRW-100-2-PDF, DRW-100-2-PRINT</values>
  </case>

  <case name="Id">
    <query xsi:type="svc:Document_query">
      <Next_query xsi:type="svc:Document_version_query">
        <Next_query xsi:type="svc:Document_representation_query"><Id>DRW-100-2-PRINT</Id></Next_query>
        <Id>2</Id>
      </Next_query>
      <Document_id>DRW-100</Document_id>
    </query>
    <values of="//Document_representation/Id">DRW-100-2-PRINT</values>
  </case>

  <case name="Id_scope">
    <query xsi:type="svc:Document_query">
      <Next_query xsi:type="svc:Document_version_query">
        <Next_query xsi:type="svc:Document_representation_query">
          <Id>DRW-100-2-PDF</Id>
          <Id_scope>WORKS</Id_scope>
        </Next_query>
        <Id>2</Id>
      </Next_query>
      <Document_id>DRW-100</Document_id>
    </query>
    <values of="//Document_representation/Id">DRW-100-2-PDF</values>
    <query xsi:type="svc:Document_query">
      <Next_query xsi:type="svc:Document_version_query">
        <Next_query xsi:type="svc:Document_representation_query">
          <Id>DRW-100-2-PDF</Id>
          <Id_scope>LAB</Id_scope>
        </Next_query>
        <Id>2</Id>
      </Next_query>
      <Document_id>DRW-100</Document_id>
    </query>
    <values of="//Document_representation/Id"/>
  </case>
</cases>
