<!-- Document_structure_query: the parts of a document. -->
<cases point="PDTnet" section="3.11.20" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="one level">
    <query xsi:type="svc:Document_query">
      <Next_query xsi:type="svc:Document_version_query">
        <Next_query xsi:type="svc:Document_representation_query">
          <Next_query xsi:type="svc:Document_structure_query"/>
          <Id>MAN-1-PDF</Id>
        </Next_query>
        <Id>1</Id>
      </Next_query>
      <Document_id>MAN-1</Document_id>
    </query>
    <values of="//Document/Document_id">DRW-100, MAN-1, MAN-2</values>
  </case>

  <case name="Relation_type">
    <query xsi:type="svc:Document_query">
      <Next_query xsi:type="svc:Document_version_query">
        <Next_query xsi:type="svc:Document_representation_query">
          <Next_query xsi:type="svc:Document_structure_query"><Relation_type>decomposition</Relation_type></Next_query>
          <Id>MAN-1-PDF</Id>
        </Next_query>
        <Id>1</Id>
      </Next_query>
      <Document_id>MAN-1</Document_id>
    </query>
    <values of="//Document/Document_id">MAN-1, MAN-2</values>
  </case>

  <case name="Maximum_recursion_number">
    <query xsi:type="svc:Document_query">
      <Next_query xsi:type="svc:Document_version_query">
        <Next_query xsi:type="svc:Document_representation_query">
          <Next_query xsi:type="svc:Document_structure_query">
            <Maximum_recursion_number>2</Maximum_recursion_number>
            <Relation_type>decomposition</Relation_type>
          </Next_query>
          <Id>MAN-1-PDF</Id>
        </Next_query>
        <Id>1</Id>
      </Next_query>
      <Document_id>MAN-1</Document_id>
    </query>
    <values of="//Document/Document_id">MAN-1, MAN-2, MAN-3</values>
  </case>
</cases>
