<!-- Approval_query: the approvals that apply to an object. -->
<cases point="PDTnet" section="3.11.4" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="the approvals of one version">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query"><Next_query xsi:type="svc:Approval_query"/><Id>B</Id></Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Approval/Level">prototype, series</values>
    <values of="//Approval_status/Status_name">approved</values>
  </case>

  <case name="Level">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Approval_query"><Level>series</Level></Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Approval/Level">series</values>
    <values of="id(//Approval/Actual_date)/Date">2024-09-20</values>
    <values of="id(//Is_approved_by)/../../Person_name">Design lead</values>
  </case>
</cases>
