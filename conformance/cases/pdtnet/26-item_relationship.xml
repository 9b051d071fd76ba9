<!-- Item_relationship_query: the relationships of a version to others. -->
<cases point="PDTnet" section="3.11.26" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="the relationships of one version">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Item_relationship_query"/>
        <Id>A</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Item_version_relationship/Relation_type">derivation, sequence</values>
    <values of="//Item/Id">BIKE, TRAILER</values>
  </case>

  <case name="Relation_type">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Item_relationship_query"><Relation_type>sequence</Relation_type></Next_query>
        <Id>A</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Item_version_relationship/Relation_type">sequence</values>
    <values of="id(//Item_version_relationship/Related)/Id">B</values>
  </case>
</cases>
