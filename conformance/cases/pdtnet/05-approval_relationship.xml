<!-- Approval_relationship_query: the approvals that an approval is related to. -->
<cases point="PDTnet" section="3.11.5" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="all related approvals">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Approval_query">
          <Next_query xsi:type="svc:Approval_relationship_query"/>
          <Level>series</Level>
        </Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Approval/Level">concept, prototype, series</values>
  </case>

  <case name="Relation_type">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Approval_query">
          <Next_query xsi:type="svc:Approval_relationship_query"><Relation_type>precedence</Relation_type></Next_query>
          <Level>series</Level>
        </Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="id(//Approval_relationship/Related)/Level">concept</values>
    <values of="//Approval/Level">concept, series</values>
  </case>
</cases>
